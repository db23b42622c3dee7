// Arithmetic and conditions over named variables, compiled once.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tokenrace::core {

using Parameters = std::map<std::string, double, std::less<>>;

/// Grouped by the number of operands: none, one, two, three.
enum class Operator : std::uint8_t {
    constant,
    variable,
    negate,
    logical_not,
    abs,
    ceil,
    exp,
    floor,
    log,
    round,
    sqrt,
    add,
    subtract,
    multiply,
    divide,
    power,
    max,
    min,
    mod,
    less,
    at_most,
    equal,
    unequal,
    at_least,
    greater,
    logical_and,
    logical_or,
    choose,
};

[[nodiscard]] constexpr int operand_count(Operator op) {
    return op <= Operator::variable ? 0 : op < Operator::add ? 1 : op < Operator::choose ? 2 : 3;
}

/// One item of an expression in postfix order.
struct Term {
    Operator op = Operator::constant;
    std::uint32_t variable = 0;
    double constant = 0;
};

/// `x op y`, or `op x`. NaN stands for "undefined", and every operator passes it on, except that `and` and
/// `or` ignore `y` once `x` settles the matter. Division by zero is undefined.
[[nodiscard, gnu::always_inline]] inline double apply_operator(Operator op, double x, double y) {
    constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();
    const auto defined = [&](double value) { return std::isunordered(x, y) ? kUndefined : value; };
    // clang-format off
    switch (op) {
        case Operator::negate: return 0 - x;
        case Operator::logical_not: return defined(x == 0);
        case Operator::abs: return std::abs(x);
        case Operator::ceil: return std::ceil(x);
        case Operator::exp: return std::exp(x);
        case Operator::floor: return std::floor(x);
        case Operator::log: return std::log(x);
        case Operator::round: return std::round(x);
        case Operator::sqrt: return std::sqrt(x);
        case Operator::add: return x + y;
        case Operator::subtract: return x - y;
        case Operator::multiply: return x * y;
        case Operator::divide: return y == 0 ? kUndefined : x / y;
        case Operator::power: return defined(std::pow(x, y));
        case Operator::max: return defined(x < y ? y : x);
        case Operator::min: return defined(y < x ? y : x);
        case Operator::mod: return y == 0 ? kUndefined : x - y * std::floor(x / y);
        case Operator::less: return defined(x < y);
        case Operator::at_most: return defined(x <= y);
        case Operator::equal: return defined(x == y);
        case Operator::unequal: return defined(x != y);
        case Operator::at_least: return defined(x >= y);
        case Operator::greater: return defined(x > y);
        case Operator::logical_and: return x == 0 ? 0 : defined(y != 0);
        case Operator::logical_or: return x < 0 || x > 0 ? 1 : defined(y != 0);
        default: return kUndefined;
    }
    // clang-format on
}

/// Immutable, so threads may share one. Conditions count as 1 or 0. A value that is undefined comes out as
/// NaN.
class Expression {
public:
    /// The most values that may wait for an operator at once.
    static constexpr std::size_t kDeepest = 256;

    /// The constant 0.
    Expression() : Expression(std::vector<Term>(1)) {}
    /// Variable number i is `variables[i]`, which hides a parameter of the same name. `noun` is what messages
    /// call a variable. Throws InputError with a phrase that follows the name of what holds the text, such as
    /// "'wrok', which is not an attribute. Did you mean 'work'?".
    Expression(std::string_view text, const std::vector<std::string>& variables,
               const Parameters& parameters = {}, std::string_view noun = "a variable");
    explicit Expression(std::vector<Term> postfix);

    /// `value_of(i)` gives variable number i. Allocates nothing.
    template <class ValueOf>
    [[nodiscard]] double evaluate(ValueOf value_of) const;
    [[nodiscard]] double operator()(std::span<const double> values) const;
    [[nodiscard]] double operator()(std::span<const std::int32_t> values) const;

    /// Why the value is NaN: "divides by zero" or "has no value".
    [[nodiscard]] std::string_view why_undefined(const std::function<double(std::uint32_t)>& value_of) const;

    /// The variables that it reads, ascending.
    [[nodiscard]] std::span<const std::uint32_t> variables() const { return variables_; }
    /// With parameters replaced by their values, and arithmetic on constants done.
    [[nodiscard]] std::span<const Term> postfix() const { return postfix_; }
    /// Whether the outermost operator is a comparison, `and`, `or` or `not`.
    [[nodiscard]] bool is_condition() const;
    /// Text that reads back as the same expression, with no parameter in it.
    [[nodiscard]] std::string text(const std::function<std::string(std::uint32_t)>& name_of) const;

private:
    /// The latest value is kept out of the stack. A constant or variable that is the right operand of an
    /// operator shares its instruction, so `#q < 5` takes two.
    enum class Form : std::uint8_t {
        constant,
        variable,
        unary,
        with_constant,
        with_variable,
        with_stack,
        choose
    };
    struct Instruction {
        Form form;
        Operator op;
        std::uint32_t variable;
        double constant;
    };

    std::vector<Term> postfix_;
    std::vector<Instruction> code_;
    std::vector<std::uint32_t> variables_;
};

template <class ValueOf>
double Expression::evaluate(ValueOf value_of) const {
    std::array<double, kDeepest> stack;  // NOLINT(*-member-init): written before it is read
    double* top = stack.data();
    double x = 0;
    for (const Instruction& step : code_) {
        switch (step.form) {
            case Form::constant:
                *top++ = x;
                x = step.constant;
                break;
            case Form::variable:
                *top++ = x;
                x = static_cast<double>(value_of(step.variable));
                break;
            case Form::unary:
            case Form::with_constant:
                x = apply_operator(step.op, x, step.constant);
                break;
            case Form::with_variable:
                x = apply_operator(step.op, x, static_cast<double>(value_of(step.variable)));
                break;
            case Form::with_stack:
                x = apply_operator(step.op, *--top, x);  // NOLINT(clang-analyzer-*): an operand was pushed
                break;
            case Form::choose:
                top -= 2;
                // NOLINTNEXTLINE(clang-analyzer-*): two operands were pushed
                x = top[0] == 0 ? x : std::isnan(top[0]) ? top[0] : top[1];
                break;
        }
    }
    return x;
}

/// `name` as an expression must spell it: in single quotes unless it is a plain identifier.
[[nodiscard]] std::string quoted_name(std::string_view name);

}  // namespace tokenrace::core
