// GreatSPN evaluates with Java's arithmetic (EvaluatedFormula.java): a quotient of integers is cut towards
// zero, a remainder has the sign of the dividend, and halves round up.
#include "io/formats/tool_arithmetic.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/expression/operator_names.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Some functions repeat an argument, so nesting them could otherwise take any amount of memory.
constexpr std::size_t kMostToolTerms = 4'000;
constexpr double kMostBinomialFactors = 64;

Postfix literal(double number) {
    return {{Operator::constant, 0, number}};
}

Postfix applied(Operator op, const Postfix& x, const Postfix& y = {}, const Postfix& z = {}) {
    if (x.size() + y.size() + z.size() >= kMostToolTerms) {
        throw InputError(fmt::format("is past the limit of {} terms", kMostToolTerms));
    }
    const auto first = constant_value(x);
    if (op == Operator::choose && first && !std::isnan(*first)) return *first != 0 ? y : z;
    Postfix terms = x;
    terms.insert(terms.end(), y.begin(), y.end());
    terms.insert(terms.end(), z.begin(), z.end());
    terms.push_back({op});
    const auto value = constant_value(terms);
    return value && !std::isnan(*value) ? literal(*value) : terms;
}

Postfix by_sign(const Postfix& x, const Postfix& if_negative, const Postfix& otherwise) {
    return applied(Operator::choose, applied(Operator::less, x, literal(0)), if_negative, otherwise);
}

Postfix cut_to_integer(const Postfix& x, bool non_negative) {
    const Postfix down = applied(Operator::floor, x);
    return non_negative ? down : by_sign(x, applied(Operator::ceil, x), down);
}

Postfix java_remainder(const Postfix& x, const Postfix& y, bool non_negative) {
    if (non_negative) return applied(Operator::mod, x, y);
    const Postfix size = applied(Operator::mod, applied(Operator::abs, x), applied(Operator::abs, y));
    return by_sign(x, applied(Operator::negate, size), size);
}

ToolValue quotient_or_power(Operator op, const ToolValue& x, const ToolValue& y, bool divides_integers) {
    ToolValue result{applied(op, x.real, y.real), {}, x.non_negative && y.non_negative};
    if (divides_integers && !x.integer.empty() && !y.integer.empty()) {
        result.integer = cut_to_integer(applied(op, x.integer, y.integer), result.non_negative);
    }
    return result;
}

ToolValue remainder_of(const ToolValue& x, const ToolValue& y) {
    const bool plain = x.non_negative && y.non_negative;
    ToolValue result{java_remainder(x.real, y.real, plain), {}, x.non_negative};
    if (!x.integer.empty() && !y.integer.empty())
        result.integer = java_remainder(x.integer, y.integer, plain);
    return result;
}

/// n (n - 1) ... (n - k + 1) / k!, in an order that keeps every step whole.
ToolValue binomial_of(const ToolValue& n, const ToolValue& k) {
    const auto factors = constant_value(k.as_count());
    if (!factors || !(*factors >= 0 && *factors <= kMostBinomialFactors)) {
        throw InputError(fmt::format("needs a constant from 0 to {} in Binomial", kMostBinomialFactors));
    }
    Postfix terms = literal(1);
    for (int i = 0; i < *factors; ++i) {
        const Postfix factor = applied(Operator::subtract, n.as_count(), literal(i));
        terms = applied(Operator::divide, applied(Operator::multiply, terms, factor), literal(i + 1));
    }
    return {terms, terms, n.non_negative};
}

/// Functions that our expressions lack.
std::optional<ToolValue> function_of_constant(std::string_view name, const ToolValue& argument) {
    const bool counts = name == "factorial";
    const auto value = constant_value(counts ? argument.as_count() : argument.real);
    const double x = value.value_or(0);
    const std::array<std::pair<std::string_view, double>, 7> results{
        {{"factorial", std::round(std::tgamma(std::max(x, 0.0) + 1))},
         {"sin", std::sin(x)},
         {"cos", std::cos(x)},
         {"tan", std::tan(x)},
         {"asin", std::asin(x)},
         {"acos", std::acos(x)},
         {"atan", std::atan(x)}}};
    for (const auto& [known, result] : results) {
        if (known != name) continue;
        if (!value)
            throw InputError(fmt::format("applies {} to the marking; it can take only a constant", name));
        return ToolValue::of(result, counts);
    }
    return std::nullopt;
}

}  // namespace

ToolValue ToolValue::of(double number, bool is_integer) {
    return {literal(number), is_integer ? literal(number) : Postfix(), number >= 0};
}

std::optional<double> constant_value(const Postfix& terms) {
    if (std::ranges::find(terms, Operator::variable, &Term::op) != terms.end()) return std::nullopt;
    return terms.size() == 1 ? terms[0].constant : Expression(terms)(std::span<const double>());
}

ToolValue tool_operation(Operator op, std::initializer_list<const ToolValue*> operands) {
    static const ToolValue absent{{}, {}, true};
    const auto operand = [&](std::size_t i) { return i < operands.size() ? operands.begin()[i] : &absent; };
    const ToolValue& x = *operand(0);
    const ToolValue& y = *operand(1);
    const ToolValue& z = *operand(2);
    const bool all_integer = std::ranges::none_of(operands, &Postfix::empty, &ToolValue::integer);
    ToolValue result{applied(op, x.real, y.real, z.real),
                     all_integer ? applied(op, x.integer, y.integer, z.integer) : Postfix(),
                     x.non_negative && y.non_negative && z.non_negative};
    if (op == Operator::floor || op == Operator::ceil) result.integer = result.real;
    if (op == Operator::exp || op == Operator::log || op == Operator::sqrt) result.integer.clear();
    if (op == Operator::negate || op == Operator::subtract || op == Operator::log)
        result.non_negative = false;
    if (op == Operator::logical_not || (op >= Operator::less && op <= Operator::logical_or)) {
        result = {result.as_count(), result.as_count(), true};
    }
    if (const auto value = constant_value(result.real); value && value == constant_value(result.as_count())) {
        result.non_negative = *value >= 0;
    }
    return result;
}

ToolValue tool_function(std::string_view name, std::span<const ToolValue> arguments, bool divides_integers) {
    const auto is = [&](std::string_view known, std::size_t count) {
        if (name == known && arguments.size() != count) {
            throw InputError(
                fmt::format("gives {} {} arguments, and it takes {}", name, arguments.size(), count));
        }
        return name == known;
    };
    const ToolValue& x = arguments.front();
    const ToolValue& y = arguments.back();
    if (is("fract", 2)) return quotient_or_power(Operator::divide, x, y, divides_integers);
    if (is("pow", 2)) return quotient_or_power(Operator::power, x, y, divides_integers);
    if (is("mod", 2)) return remainder_of(x, y);
    if (is("binomial", 2)) return binomial_of(x, y);
    if (is("if", 3)) return tool_operation(Operator::choose, {&x, &arguments[1], &y});
    if (is("round", 1)) {
        const Postfix nearest = applied(Operator::floor, applied(Operator::add, x.real, literal(0.5)));
        return {nearest, nearest, x.non_negative};
    }
    for (const auto& [known, op] : kFunctionNames) {
        if (!is(known, operand_count(op))) continue;
        return arguments.size() == 1 ? tool_operation(op, {&x}) : tool_operation(op, {&x, &y});
    }
    if (auto result = arguments.size() == 1 ? function_of_constant(name, x) : std::nullopt) return *result;
    throw InputError(fmt::format("calls '{}', a function that tokenrace does not know", shortened(name)));
}

}  // namespace tokenrace::core
