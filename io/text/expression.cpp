#include "io/text/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/expression/parser.hpp"
#include "engine/net/law.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// `constant + scale * (sum of terms)`. The scale is applied late, which keeps reading time linear.
struct Linear {
    double constant = 0;
    std::vector<std::pair<PlaceId, double>> terms;
    double scale = 1;

    void add(const Linear& other, double sign) {
        constant += sign * other.constant;
        if (scale != 1) {
            for (auto& term : terms) term.second *= scale;
            scale = 1;
        }
        for (const auto& [place, weight] : other.terms)
            terms.emplace_back(place, sign * other.scale * weight);
    }
    [[nodiscard]] std::vector<Arc> arcs(Tokens least) const {
        std::vector<Arc> result;
        result.reserve(terms.size());
        for (const auto& [place, weight] : terms)
            result.push_back({place, whole_tokens(scale * weight, least)});
        return result;
    }
};

/// Parameters, and the `places` by their bare names unless that is null.
Vocabulary sum_vocabulary(const PlaceIndex* places, const Parameters& parameters) {
    const auto find = [places, &parameters](std::string_view name, bool is_factor) {
        const std::optional<Term> parameter = parameter_term(name, parameters);
        if (places == nullptr || !places->contains(name) || (is_factor && parameter)) return parameter;
        return std::optional(Term{Operator::variable, places->find(name)->second});
    };
    const auto complain = [places, &parameters](std::string_view name, bool is_factor) -> std::string {
        if (name.starts_with('#')) {
            return places == nullptr
                       ? "reads the marking. Only a guard, a rate, a weight and an arc's weight may"
                       : "is not a place. A weight that reads the marking goes in a table, "
                         "such as { stock = \"#stock\" }";
        }
        const bool wants_place = places != nullptr && !is_factor;
        std::vector<std::string> known;
        if (wants_place) {
            for (const auto& entry : *places) known.push_back(entry.first);
        }
        for (const auto& entry : parameters) known.push_back(entry.first);
        return fmt::format("is not a {}.{}", wants_place ? "place" : "number or a parameter",
                           did_you_mean(name, known));
    };
    return {find, complain};
}

/// Leaves the result in the first of `operands`.
void apply_to_sums(Operator op, std::span<Linear> operands, const ExpressionParser& parser) {
    Linear& left = operands.front();
    Linear& right = operands.back();
    if (op == Operator::add || op == Operator::subtract) return left.add(right, op == Operator::add ? 1 : -1);
    if (op == Operator::negate) {
        for (double* x : {&left.constant, &left.scale}) *x = -*x;
    } else if (op == Operator::multiply || op == Operator::divide) {
        if (op == Operator::multiply && left.terms.empty()) std::swap(left, right);
        if (!right.terms.empty()) parser.fail("multiplies or divides by a place");
        if (op == Operator::divide && right.constant == 0) parser.fail("divides by zero");
        for (double* x : {&left.constant, &left.scale}) *x = apply_operator(op, *x, right.constant);
    } else if (std::ranges::any_of(operands, [](const Linear& sum) { return !sum.terms.empty(); })) {
        parser.fail(op == Operator::power ? "has a place in a power"
                                          : "has a place in a function or a condition");
    } else if (op == Operator::choose) {
        left.constant = operands[left.constant != 0 ? 1 : 2].constant;
    } else {
        parser.fail("has no value");  // the parser has done every other operation on constants
    }
}

Linear read_linear(ExpressionParser& parser) {
    const Expression expression = parser.arithmetic();
    std::vector<Linear> stack;
    for (const Term& term : expression.postfix()) {
        const auto count = static_cast<std::size_t>(operand_count(term.op));
        if (count == 0) {
            stack.push_back({term.constant, {}});
            if (term.op == Operator::variable) stack.back().terms.emplace_back(term.variable, 1);
        } else {
            apply_to_sums(term.op, std::span(stack).last(count), parser);
            stack.resize(stack.size() - count + 1);
        }
    }
    return std::move(stack.back());
}

void expect_end_of_sum(const ExpressionParser& parser) {
    parser.expect_end(parser.rest().find_first_of(",;><=") == 0 ? ". A sum of places is written like 2*a + b"
                                                                : "");
}

double value_of_constant(const Expression& expression) {
    return expression(std::span<const double>());
}

}  // namespace

double evaluate(std::string_view text, const Parameters& parameters) {
    return value_of_constant(ExpressionParser(text, sum_vocabulary(nullptr, parameters)).whole());
}

std::vector<Arc> parse_sum(std::string_view text, const PlaceIndex& places, const Parameters& parameters) {
    if (const auto place = places.find(text); place != places.end()) return {{place->second, 1}};
    ExpressionParser reader(text, sum_vocabulary(&places, parameters));
    if (reader.rest().empty()) return {};
    const Linear sum = read_linear(reader);
    expect_end_of_sum(reader);
    if (sum.constant != 0) reader.fail("has a number that multiplies no place");
    return sum.arcs(0);
}

Constraint parse_constraint(std::string_view text, const PlaceIndex& places, const Parameters& parameters) {
    ExpressionParser reader(text, sum_vocabulary(&places, parameters));
    Linear difference = read_linear(reader);
    Constraint constraint;
    if (reader.take(">=")) {
        constraint.relation = Constraint::Relation::at_least;
    } else if (reader.take("==")) {
        constraint.relation = Constraint::Relation::equal;
    } else if (!reader.take("<=")) {
        reader.fail("needs one of <=, >= and ==");
    }
    difference.add(read_linear(reader), -1);
    expect_end_of_sum(reader);
    constraint.terms = difference.arcs(-kMaxTokens);
    constraint.bound = whole_tokens(-difference.constant, -kMaxTokens);
    return constraint;
}

Timing parse_law(std::string_view text, const Parameters& parameters) {
    ExpressionParser reader(text, sum_vocabulary(nullptr, parameters));
    const std::string name = lower_case(reader.word());
    const auto form = std::ranges::find(law_forms(), name, &LawForm::name);
    if (form == law_forms().end()) {
        throw InputError(fmt::format("'{}', which is not a law.{}", shortened(name),
                                     did_you_mean(name, names_of(law_forms()))));
    }
    Timing timing{form->law, {}};
    const auto expect = [&](std::string_view token) {
        if (!reader.take(token)) reader.fail(fmt::format("must be written {}", form->usage));
    };
    for (std::size_t i = 0; i < form->arity; ++i) {
        expect(i == 0 ? "(" : ",");
        timing.parameters.at(i) = value_of_constant(reader.arithmetic());
    }
    if (form->arity > 0) expect(")");
    reader.expect_end();
    return timing;
}

Tokens whole_tokens(double value, Tokens least) {
    const double whole = std::round(value);
    if (std::isnan(value)) throw InputError("something that is not a number");
    if (whole > static_cast<double>(kMaxTokens)) {
        throw InputError(fmt::format("{}, which is past the limit of {} tokens", value, kMaxTokens));
    }
    if (whole < least) throw InputError(fmt::format("{}, which is less than {}", value, least));
    if (!(std::abs(value - whole) <= 1e-12 * std::abs(whole))) {
        throw InputError(fmt::format("{}, which is not a whole number", value));
    }
    return static_cast<Tokens>(whole);
}

}  // namespace tokenrace::core
