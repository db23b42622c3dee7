#include "io/text/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "engine/net/law.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kOperators = "+-*/^(),<>=";
constexpr std::string_view kBlanks = " \t\n";
constexpr int kMostHyphensInName = 8;

struct Function {
    std::string_view name;
    std::size_t arity;
    double (*apply)(double, double);
};

constexpr std::array<Function, 10> kFunctions{{
    {"abs", 1, [](double x, double) { return std::abs(x); }},
    {"ceil", 1, [](double x, double) { return std::ceil(x); }},
    {"exp", 1, [](double x, double) { return std::exp(x); }},
    {"floor", 1, [](double x, double) { return std::floor(x); }},
    {"log", 1, [](double x, double) { return std::log(x); }},
    {"max", 2, [](double x, double y) { return std::max(x, y); }},
    {"min", 2, [](double x, double y) { return std::min(x, y); }},
    {"pow", 2, [](double x, double y) { return std::pow(x, y); }},
    {"round", 1, [](double x, double) { return std::round(x); }},
    {"sqrt", 1, [](double x, double) { return std::sqrt(x); }},
}};

struct Linear {
    double constant = 0;
    std::vector<std::pair<PlaceId, double>> terms;

    void add(const Linear& other, double sign) {
        constant += sign * other.constant;
        for (const auto& [place, weight] : other.terms) terms.emplace_back(place, sign * weight);
    }
    [[nodiscard]] std::vector<Arc> arcs(Tokens least) const {
        std::vector<Arc> result;
        result.reserve(terms.size());
        for (const auto& [place, weight] : terms) result.push_back({place, whole_tokens(weight, least)});
        return result;
    }
};

class ExpressionReader {
public:
    ExpressionReader(std::string_view text, const PlaceIndex* places, const Parameters& parameters)
        : text_(text), places_(places), parameters_(&parameters) {}

    Linear sum() {
        Linear total = product();
        for (;;) {
            if (take("+")) {
                total.add(product(), 1);
            } else if (take("-")) {
                total.add(product(), -1);
            } else {
                return total;
            }
        }
    }

    bool take(std::string_view token) {
        at_ = after_blanks(at_);
        if (!text_.substr(at_).starts_with(token)) return false;
        at_ += token.size();
        return true;
    }

    void expect_end() {
        at_ = after_blanks(at_);
        if (at_ == text_.size()) return;
        const bool is_sum =
            places_ != nullptr && std::string_view(",;><=").find(text_[at_]) != std::string_view::npos;
        fail(fmt::format("cannot be read from '{}' on{}", shortened(text_.substr(at_)),
                         is_sum ? ". A sum of places is written like 2*a + b" : ""));
    }

    /// The text up to the next operator, without its outer blanks.
    std::string_view word() {
        at_ = after_blanks(at_);
        const std::string_view result = trimmed_span(end_of_word(at_));
        at_ += result.size();
        return result;
    }

    [[noreturn]] void fail(std::string_view cause) const {
        throw InputError(fmt::format("\"{}\", which {}", shortened(text_), cause));
    }

private:
    [[nodiscard]] std::size_t after_blanks(std::size_t from) const {
        return std::min(text_.find_first_not_of(kBlanks, from), text_.size());
    }
    [[nodiscard]] std::size_t end_of_word(std::size_t from) const {
        return std::min(text_.find_first_of(kOperators, from), text_.size());
    }
    [[nodiscard]] std::string_view trimmed_span(std::size_t end) const {
        const std::string_view span = text_.substr(at_, end - at_);
        return span.substr(0, span.find_last_not_of(kBlanks) + 1);
    }
    [[nodiscard]] bool is_place(std::string_view name) const {
        return places_ != nullptr && places_->contains(name);
    }
    [[nodiscard]] bool is_factor(std::size_t end) const {
        const std::size_t next = after_blanks(end);
        return next < text_.size() && (text_[next] == '*' || text_[next] == '/');
    }

    Linear product() {
        Linear left = power();
        double scale = 1;  // of left's terms; applied once, which keeps reading time linear
        for (bool divides = take("/"); divides || take("*"); divides = take("/")) {
            Linear right = power();
            if (!divides && left.terms.empty() && !right.terms.empty()) {
                std::swap(left, right);
                scale = 1;
            }
            if (!right.terms.empty()) fail("multiplies or divides by a place");
            if (divides && right.constant == 0) fail("divides by zero");
            for (double* x : {&left.constant, &scale})
                *x = divides ? *x / right.constant : *x * right.constant;
        }
        for (auto& term : left.terms) term.second *= scale;
        return left;
    }

    Linear power() {
        if (depth_++ > kMaxNesting) fail(fmt::format("nests past the limit of {} levels", kMaxNesting));
        Linear value;
        if (take("-")) {
            value.add(power(), -1);
        } else if (take("+")) {
            value = power();
        } else if (value = atom(); take("^")) {
            const Linear exponent = power();
            if (!value.terms.empty() || !exponent.terms.empty()) fail("has a place in a power");
            value.constant = std::pow(value.constant, exponent.constant);
        }
        --depth_;
        return value;
    }

    Linear atom() {
        if (take("(")) {
            Linear inner = sum();
            if (!take(")")) fail("has an unclosed bracket");
            return inner;
        }
        if (take("'")) return named(quoted_name(), true);
        const std::string_view name = longest_name();
        if (name.empty()) fail("lacks a name or a number beside an operator");
        if (text_.substr(after_blanks(at_ + name.size())).starts_with('(')) return call(name);
        if (!parameters_->contains(name) && (!is_place(name) || is_factor(at_ + name.size()))) {
            double number = 0;
            const auto [end, error] =
                std::from_chars(text_.data() + at_, text_.data() + text_.size(), number);
            const auto after = static_cast<std::size_t>(end - text_.data());
            if (after > at_ && after_blanks(after) == end_of_word(after)) {
                if (error != std::errc() || std::isnan(number)) fail("holds a number out of range");
                at_ = after;
                return {number, {}};
            }
        }
        at_ += name.size();
        return named(name, !is_factor(at_));
    }

    /// Reads up to the closing quote. Two quotes stand for one.
    std::string quoted_name() {
        std::string name;
        for (;;) {
            const std::size_t close = text_.find('\'', at_);
            if (close == std::string_view::npos) fail("has an unclosed quote");
            name += text_.substr(at_, close - at_);
            at_ = close + 1;
            if (!text_.substr(at_).starts_with('\'')) return name;
            name += text_[at_++];
        }
    }

    Linear call(std::string_view name) {
        const auto* function = std::ranges::find(kFunctions, lower_case(name), &Function::name);
        if (function == kFunctions.end()) {
            fail(fmt::format("calls '{}'. The functions are {}; a name with brackets goes in single quotes",
                             shortened(name), fmt::join(names_of(kFunctions), ", ")));
        }
        at_ += name.size();
        std::array<double, 2> values{};
        const auto expect = [&](std::string_view token) {
            if (!take(token))
                fail(fmt::format("must give {} {} in brackets", name,
                                 function->arity == 1 ? "one number" : "two numbers"));
        };
        for (std::size_t i = 0; i < function->arity; ++i) {
            expect(i == 0 ? "(" : ",");
            const Linear argument = sum();
            if (!argument.terms.empty()) fail("has a place in a function");
            if (std::isnan(argument.constant)) fail("has no value");
            values.at(i) = argument.constant;
        }
        expect(")");
        return {function->apply(values[0], values[1]), {}};
    }

    /// The next word, extended over hyphens when that gives a known name.
    [[nodiscard]] std::string_view longest_name() const {
        std::size_t end = end_of_word(at_);
        std::string_view best = trimmed_span(end);
        for (int i = 0; i < kMostHyphensInName && end < text_.size() && text_[end] == '-'; ++i) {
            end = end_of_word(end + 1);
            const std::string_view longer = trimmed_span(end);
            if (is_place(longer) || parameters_->contains(longer)) best = longer;
        }
        return best;
    }

    [[nodiscard]] Linear named(std::string_view name, bool place_first) const {
        const auto parameter = parameters_->find(name);
        if (is_place(name) && (place_first || parameter == parameters_->end())) {
            return {0, {{places_->find(name)->second, 1}}};
        }
        if (parameter != parameters_->end()) return {parameter->second, {}};
        const bool wants_place = places_ != nullptr && place_first;
        std::vector<std::string> known;
        if (wants_place) {
            for (const auto& entry : *places_) known.push_back(entry.first);
        }
        for (const auto& entry : *parameters_) known.push_back(entry.first);
        throw InputError(fmt::format("'{}', which is not a {}.{}", shortened(name),
                                     wants_place ? "place" : "number or a parameter",
                                     did_you_mean(name, known)));
    }

    std::string_view text_;
    const PlaceIndex* places_;
    const Parameters* parameters_;
    std::size_t at_ = 0;
    int depth_ = 0;
};

}  // namespace

PlaceIndex index_places(const Model& model) {
    PlaceIndex index;
    for (PlaceId p = 0; p < model.places.size(); ++p) index.emplace(model.places[p].name, p);
    return index;
}

double evaluate(std::string_view text, const Parameters& parameters) {
    ExpressionReader reader(text, nullptr, parameters);
    const double value = reader.sum().constant;
    reader.expect_end();
    if (std::isnan(value)) reader.fail("has no value");
    return value;
}

std::vector<Arc> parse_sum(std::string_view text, const PlaceIndex& places, const Parameters& parameters) {
    if (const auto place = places.find(text); place != places.end()) return {{place->second, 1}};
    if (text.find_first_not_of(kBlanks) == std::string_view::npos) return {};
    ExpressionReader reader(text, &places, parameters);
    const Linear sum = reader.sum();
    reader.expect_end();
    if (sum.constant != 0) reader.fail("has a number that multiplies no place");
    return sum.arcs(0);
}

Constraint parse_constraint(std::string_view text, const PlaceIndex& places, const Parameters& parameters) {
    ExpressionReader reader(text, &places, parameters);
    Linear difference = reader.sum();
    Constraint constraint;
    if (reader.take(">=")) {
        constraint.relation = Constraint::Relation::at_least;
    } else if (reader.take("==")) {
        constraint.relation = Constraint::Relation::equal;
    } else if (!reader.take("<=")) {
        reader.fail("needs one of <=, >= and ==");
    }
    difference.add(reader.sum(), -1);
    reader.expect_end();
    constraint.terms = difference.arcs(-kMaxTokens);
    constraint.bound = whole_tokens(-difference.constant, -kMaxTokens);
    return constraint;
}

Timing parse_law(std::string_view text, const Parameters& parameters) {
    ExpressionReader reader(text, nullptr, parameters);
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
        timing.parameters.at(i) = reader.sum().constant;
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
