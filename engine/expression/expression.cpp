#include "engine/expression/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

#include "engine/expression/operator_names.hpp"
#include "engine/expression/parser.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// How tightly an operator holds its operands, loosest first.
enum class Binding : std::uint8_t { either, both, negation, comparison, sum, product, sign, atom };

struct PrintedTerm {
    std::string text;
    Binding binding;

    [[nodiscard]] std::string at_least(Binding needed) && {
        return binding >= needed ? std::move(text) : "(" + text + ")";
    }
};

PrintedTerm printed_operation(Operator op, std::span<PrintedTerm> operands) {
    const auto infix = [&](std::string_view sign, Binding binding) {
        const auto tighter = static_cast<Binding>(static_cast<int>(binding) + 1);
        std::string text =
            std::move(operands[0]).at_least(binding == Binding::comparison ? tighter : binding);
        text += sign;
        text += std::move(operands[1]).at_least(tighter);
        return PrintedTerm{std::move(text), binding};
    };
    if (op == Operator::negate) return {"-" + std::move(operands[0]).at_least(Binding::atom), Binding::sign};
    if (op == Operator::logical_not)
        return {"not " + std::move(operands[0]).at_least(Binding::atom), Binding::negation};
    if (op == Operator::add || op == Operator::subtract)
        return infix(op == Operator::add ? " + " : " - ", Binding::sum);
    if (op == Operator::multiply || op == Operator::divide)
        return infix(op == Operator::multiply ? "*" : "/", Binding::product);
    if (op == Operator::logical_and) return infix(" and ", Binding::both);
    if (op == Operator::logical_or) return infix(" or ", Binding::either);
    const auto* comparison = std::ranges::find(kComparisonNames, op, &OperatorName::op);
    if (comparison != kComparisonNames.end())
        return infix(fmt::format(" {} ", comparison->name), Binding::comparison);
    std::string text(std::ranges::find(kFunctionNames, op, &OperatorName::op)->name);
    for (const PrintedTerm& operand : operands)
        text += (&operand == operands.data() ? "(" : ", ") + operand.text;
    return {text + ")", Binding::atom};
}

Expression read_over_variables(std::string_view text, const std::vector<std::string>& variables,
                               const Parameters& parameters, std::string_view noun) {
    const auto find = [&](std::string_view name, bool /*is_factor*/) -> std::optional<Term> {
        if (const auto found = std::ranges::find(variables, name); found != variables.end())
            return Term{Operator::variable, static_cast<std::uint32_t>(found - variables.begin())};
        return parameter_term(name, parameters);
    };
    const auto complain = [&](std::string_view name, bool /*is_factor*/) {
        std::vector<std::string> known = variables;
        for (const auto& entry : parameters) known.push_back(entry.first);
        return fmt::format("is not {}.{}", noun, did_you_mean(name, known));
    };
    return ExpressionParser(text, {find, complain}).whole();
}

}  // namespace

Expression::Expression(std::string_view text, const std::vector<std::string>& variables,
                       const Parameters& parameters, std::string_view noun)
    : Expression(read_over_variables(text, variables, parameters, noun)) {}

Expression::Expression(std::vector<Term> postfix) : postfix_(std::move(postfix)) {
    std::size_t depth = 0;
    for (const Term& term : postfix_) {
        const int operands = operand_count(term.op);
        assert(depth >= static_cast<std::size_t>(operands));
        depth = depth + 1 - operands;
        if (depth > kDeepest)
            throw InputError(
                fmt::format("an expression that nests past the limit of {} levels", kMaxNesting));
        if (term.op == Operator::variable) variables_.push_back(term.variable);
        if (operands == 0) {
            const Form form = term.op == Operator::variable ? Form::variable : Form::constant;
            code_.push_back({form, term.op, term.variable, term.constant});
        } else if (operands == 2 && code_.back().form <= Form::variable) {
            code_.back().form =
                code_.back().form == Form::variable ? Form::with_variable : Form::with_constant;
            code_.back().op = term.op;
        } else {
            const Form form = operands == 1 ? Form::unary : operands == 2 ? Form::with_stack : Form::choose;
            code_.push_back({form, term.op, 0, 0});
        }
    }
    assert(depth == 1);
    std::ranges::sort(variables_);
    variables_.erase(std::unique(variables_.begin(), variables_.end()), variables_.end());
}

double Expression::operator()(std::span<const double> values) const {
    return evaluate([&](std::uint32_t i) { return values[i]; });
}

double Expression::operator()(std::span<const std::int32_t> values) const {
    return evaluate([&](std::uint32_t i) { return values[i]; });
}

std::string_view Expression::why_undefined(const std::function<double(std::uint32_t)>& value_of) const {
    struct Value {
        double number;
        bool divided_by_zero;
    };
    std::vector<Value> stack;
    for (const Term& term : postfix_) {
        const int count = operand_count(term.op);
        Value result{term.op == Operator::variable ? value_of(term.variable) : term.constant, false};
        const std::span<const Value> operands = std::span(stack).last(count);
        if (count == 3) {
            result = operands[std::isnan(operands[0].number) ? 0 : operands[0].number != 0 ? 1 : 2];
        } else if (count > 0) {
            const bool divides = term.op == Operator::divide || term.op == Operator::mod;
            result.number = apply_operator(term.op, operands.front().number, operands.back().number);
            result.divided_by_zero = std::isnan(result.number) &&
                                     (operands.front().divided_by_zero || operands.back().divided_by_zero ||
                                      (divides && operands.back().number == 0));
        }
        stack.resize(stack.size() - count);
        stack.push_back(result);
    }
    return stack.back().divided_by_zero ? "divides by zero" : "has no value";
}

bool Expression::is_condition() const {
    const Operator op = postfix_.back().op;
    return op == Operator::logical_not || (op >= Operator::less && op <= Operator::logical_or);
}

std::string Expression::text(const std::function<std::string(std::uint32_t)>& name_of) const {
    std::vector<PrintedTerm> stack;
    for (const Term& term : postfix_) {
        if (term.op == Operator::variable) {
            stack.push_back({name_of(term.variable), Binding::atom});
        } else if (term.op == Operator::constant) {
            stack.push_back(
                {fmt::to_string(term.constant), term.constant < 0 ? Binding::sign : Binding::atom});
        } else {
            const auto count = static_cast<std::size_t>(operand_count(term.op));
            PrintedTerm result = printed_operation(term.op, std::span(stack).last(count));
            stack.resize(stack.size() - count);
            stack.push_back(std::move(result));
        }
    }
    return std::move(stack.back().text);
}

std::string quoted_name(std::string_view name) {
    constexpr std::string_view kLetters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
    if (!name.empty() && name.find_first_not_of(kLetters) == std::string_view::npos && name[0] > '9')
        return std::string(name);
    std::string text = "'";
    for (const char letter : name) text.append(letter == '\'' ? 2 : 1, letter);
    return text + '\'';
}

}  // namespace tokenrace::core
