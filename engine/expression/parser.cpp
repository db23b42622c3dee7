#include "engine/expression/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "engine/expression/operator_names.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"
#include "engine/support/text.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kOperatorSigns = "+-*/^(),<>=";
constexpr std::string_view kExpressionBlanks = " \t\n";
/// Hyphens and keywords that one name may span. The limit keeps reading time linear.
constexpr int kMostBreaksInName = 12;

bool is_one_of(char letter, std::string_view letters) {
    return letters.find(letter) != std::string_view::npos;
}

}  // namespace

std::optional<Term> parameter_term(std::string_view name, const Parameters& parameters) {
    const auto found = parameters.find(name);
    if (found == parameters.end()) return std::nullopt;
    return Term{Operator::constant, 0, found->second};
}

Expression ExpressionParser::whole() {
    disjunction();
    expect_end(rest().starts_with('=') ? ". Equality is written ==" : "");
    return finish();
}

Expression ExpressionParser::arithmetic() {
    sum();
    return finish();
}

Expression ExpressionParser::finish() {
    Expression result(std::exchange(terms_, {}));
    const auto nothing = [](std::uint32_t) { return 0.0; };
    if (result.variables().empty() && std::isnan(result.evaluate(nothing)))
        fail(result.why_undefined(nothing));
    return result;
}

std::string_view ExpressionParser::word() {
    at_ = after_blanks(at_);
    const std::string_view result =
        trimmed_span(std::min(text_.find_first_of(kOperatorSigns, at_), text_.size()));
    at_ += result.size();
    return result;
}

bool ExpressionParser::take(std::string_view token) {
    at_ = after_blanks(at_);
    if (!text_.substr(at_).starts_with(token)) return false;
    at_ += token.size();
    return true;
}

void ExpressionParser::expect_end(std::string_view advice) const {
    if (!rest().empty()) fail(fmt::format("cannot be read from '{}' on{}", shortened(rest()), advice));
}

void ExpressionParser::fail(std::string_view cause) const {
    throw InputError(fmt::format("\"{}\", which {}", shortened(text_), cause));
}

void ExpressionParser::disjunction() {
    for (conjunction(); take_keyword("or") || take("||"); emit(Operator::logical_or)) conjunction();
}

void ExpressionParser::conjunction() {
    for (negation(); take_keyword("and") || take("&&"); emit(Operator::logical_and)) negation();
}

void ExpressionParser::negation() {
    at_ = after_blanks(at_);
    const bool negates = is_keyword(at_, "not") || rest().starts_with('!');
    if (!negates || vocabulary_.find(longest_name(), false)) return comparison();
    if (!take("!")) take_keyword("not");
    descend();
    negation();
    --depth_;
    emit(Operator::logical_not);
}

void ExpressionParser::comparison() {
    const auto take_sign = [&](const OperatorName& sign) { return take(sign.name); };
    sum();
    const auto* sign = std::ranges::find_if(kComparisonNames, take_sign);
    if (sign == kComparisonNames.end()) return;
    sum();
    emit(sign->op);
    if (std::ranges::any_of(kComparisonNames, take_sign)) fail("chains comparisons. Write a < b and b < c");
}

void ExpressionParser::sum() {
    product();
    for (bool adds = take("+"); adds || take("-"); adds = take("+")) {
        product();
        emit(adds ? Operator::add : Operator::subtract);
    }
}

void ExpressionParser::product() {
    power();
    for (bool divides = take("/"); divides || take("*"); divides = take("/")) {
        power();
        emit(divides ? Operator::divide : Operator::multiply);
    }
}

void ExpressionParser::power() {
    descend();
    if (take("-")) {
        power();
        emit(Operator::negate);
    } else if (take("+")) {
        power();
    } else if (atom(); take("^")) {
        power();
        emit(Operator::power);
    }
    --depth_;
}

void ExpressionParser::atom() {
    if (take("(")) {
        disjunction();
        if (rest().starts_with('=')) expect_end(". Equality is written ==");
        if (!take(")")) fail("has an unclosed bracket");
        return;
    }
    if (take("'")) return named(quoted(), false);
    const std::string_view name = longest_name();
    const bool multiplies = is_factor(at_ + name.size());
    const std::optional<Term> known = vocabulary_.find(name, multiplies);
    if (!known && take("#'")) return named("#" + quoted(), false);
    if (name.empty()) fail("lacks a name or a number beside an operator");
    if (text_.substr(after_blanks(at_ + name.size())).starts_with('(')) return call(name);
    // A place may be named like a number. Before * or / it is the number.
    if ((!known || (known->op == Operator::variable && multiplies)) && number()) return;
    at_ += name.size();
    named(name, multiplies);
}

void ExpressionParser::call(std::string_view name) {
    if (name == "#") fail("has brackets after #. Write #name, or #'name' if it holds an operator");
    const auto* function = std::ranges::find(kFunctionNames, lower_case(name), &OperatorName::name);
    if (function == kFunctionNames.end()) {
        fail(fmt::format("calls '{}'. The functions are {}; a name with brackets goes in single quotes",
                         shortened(name), fmt::join(names_of(kFunctionNames), ", ")));
    }
    at_ += name.size();
    const int arity = operand_count(function->op);
    const auto expect = [&](std::string_view token) {
        if (take(token)) return;
        fail(fmt::format("must give {} {} in brackets", name,
                         arity == 1   ? "one number"
                         : arity == 2 ? "two numbers"
                                      : "a condition and two numbers"));
    };
    for (int i = 0; i < arity; ++i) {
        expect(i == 0 ? "(" : ",");
        disjunction();
    }
    emit(function->op);
    while ((function->op == Operator::min || function->op == Operator::max) && take(",")) {
        disjunction();
        emit(function->op);
    }
    expect(")");
}

bool ExpressionParser::number() {
    double value = 0;
    const auto [end, error] = std::from_chars(text_.data() + at_, text_.data() + text_.size(), value);
    const auto after = static_cast<std::size_t>(end - text_.data());
    if (after == at_ || !may_end_name(after_blanks(after))) return false;
    if (error != std::errc() || std::isnan(value)) fail("holds a number out of range");
    at_ = after;
    terms_.push_back({Operator::constant, 0, value});
    return true;
}

void ExpressionParser::named(std::string_view name, bool is_factor) {
    const std::optional<Term> term = vocabulary_.find(name, is_factor);
    if (!term)
        throw InputError(
            fmt::format("'{}', which {}", shortened(name), vocabulary_.complain(name, is_factor)));
    terms_.push_back(*term);
}

/// Reads up to the closing quote. Two quotes stand for one.
std::string ExpressionParser::quoted() {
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

void ExpressionParser::descend() {
    if (depth_++ > kMaxNesting) fail(fmt::format("nests past the limit of {} levels", kMaxNesting));
}

/// Does the operation at once if its operands are constants. An undefined result is left to evaluation, since
/// a condition may discard it.
void ExpressionParser::emit(Operator op) {
    const auto count = static_cast<std::size_t>(operand_count(op));
    const std::span<const Term> operands = std::span(terms_).last(count);
    if (count < 3 && operands.front().op == Operator::constant && operands.back().op == Operator::constant) {
        const double value = apply_operator(op, operands.front().constant, operands.back().constant);
        if (!std::isnan(value)) {
            terms_.resize(terms_.size() - count + 1);
            terms_.back().constant = value;
            return;
        }
    }
    terms_.push_back({op});
}

bool ExpressionParser::take_keyword(std::string_view keyword) {
    at_ = after_blanks(at_);
    if (!is_keyword(at_, keyword)) return false;
    at_ += keyword.size();
    return true;
}

bool ExpressionParser::is_keyword(std::size_t at, std::string_view keyword) const {
    const std::size_t end = at + keyword.size();
    return end <= text_.size() && (end == text_.size() || is_one_of(text_[end], " \t\n(#")) &&
           (at == 0 || is_one_of(text_[at - 1], " \t\n()',&|!")) &&
           lower_case(text_.substr(at, keyword.size())) == keyword;
}

bool ExpressionParser::may_end_name(std::size_t at) const {
    const std::string_view next = text_.substr(at, 2);
    return next.empty() || is_one_of(next[0], kOperatorSigns) || next == "!=" || next == "&&" ||
           next == "||" || is_keyword(at, "and") || is_keyword(at, "or");
}

/// The next word, extended over hyphens and keywords when that gives a known name.
std::string_view ExpressionParser::longest_name() const {
    std::string_view best;
    std::size_t end = at_;
    for (int breaks = 0; breaks <= kMostBreaksInName; ++breaks, ++end) {
        while (!may_end_name(end)) ++end;
        const std::string_view name = trimmed_span(end);
        if (breaks == 0 || vocabulary_.find(name, false)) best = name;
        if (end == text_.size() || (text_[end] != '-' && is_one_of(text_[end], kOperatorSigns))) break;
    }
    return best;
}

std::string_view ExpressionParser::trimmed_span(std::size_t end) const {
    const std::string_view span = text_.substr(at_, end - at_);
    return span.substr(0, span.find_last_not_of(kExpressionBlanks) + 1);
}

std::size_t ExpressionParser::after_blanks(std::size_t from) const {
    return std::min(text_.find_first_not_of(kExpressionBlanks, from), text_.size());
}

bool ExpressionParser::is_factor(std::size_t end) const {
    const std::size_t next = after_blanks(end);
    return next < text_.size() && (text_[next] == '*' || text_[next] == '/');
}

}  // namespace tokenrace::core
