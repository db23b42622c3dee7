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
        if (at_ < text_.size())
            fail(fmt::format("cannot be read from '{}' on", shortened(text_.substr(at_))));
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
        for (;;) {
            const bool divides = take("/");
            if (!divides && !take("*")) return left;
            Linear right = power();
            if (!divides && left.terms.empty()) std::swap(left, right);
            if (!right.terms.empty()) fail("multiplies or divides by a place");
            if (divides && right.constant == 0) fail("divides by zero");
            if (!left.terms.empty() && ++scalings_ > text_.size() / (left.terms.size() + 1) * kMaxNesting) {
                fail("scales a sum too many times");
            }
            const auto scale = [&](double& x) { x = divides ? x / right.constant : x * right.constant; };
            scale(left.constant);
            for (auto& term : left.terms) scale(term.second);
            if (left.terms.size() == 1) --scalings_;
        }
    }

    Linear power() {
        if (++depth_ > kMaxNesting) fail(fmt::format("nests past the limit of {} levels", kMaxNesting));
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
        if (take("'")) {
            const std::size_t close = text_.find('\'', at_);
            if (close == std::string_view::npos) fail("has an unclosed quote");
            const std::string_view name = text_.substr(at_, close - at_);
            at_ = close + 1;
            return named(name, true);
        }
        const std::string_view name = longest_name();
        if (name.empty()) fail("lacks a name or a number beside an operator");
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
    std::size_t scalings_ = 0;  // of sums of several places; bounded to keep reading time linear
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
    const std::string_view name = reader.word();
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
