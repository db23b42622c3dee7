// The grammars are ExprLang.g4 of GreatSPN's editor and RateGrammar.g4 of PIPE.
#include "io/formats/tool_expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "engine/expression/operator_names.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/limits.hpp"
#include "io/formats/tool_arithmetic.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kToolSigns = "+-*/^()[],<>=!&|:;#";

class ToolExpressionReader {
public:
    ToolExpressionReader(std::string_view text, const ToolNames& names)
        : text_(text), rest_(trimmed(text)), names_(&names) {}

    ToolValue whole() {
        ToolValue value = equivalence();
        if (!rest_.empty()) fail(fmt::format("cannot be read from '{}' on", shortened(rest_)));
        return value;
    }

private:
    [[noreturn]] void fail(std::string_view cause) const {
        throw InputError(fmt::format("\"{}\", which {}", shortened(text_), cause));
    }

    void skip(std::size_t count) { rest_ = trimmed(rest_.substr(count)); }

    bool take(std::string_view sign) {
        const bool starts_arrow = sign.size() == 1 && (rest_.starts_with("->") || rest_.starts_with("<->"));
        if (!rest_.starts_with(sign) || starts_arrow) return false;
        skip(sign.size());
        return true;
    }

    bool take_keyword(std::string_view word) {
        return rest_.size() > word.size() && rest_.starts_with(word) &&
               std::string_view(" \t\n(#!").find(rest_[word.size()]) != std::string_view::npos && take(word);
    }

    void expect(std::string_view sign) {
        if (!take(sign)) fail(fmt::format("needs '{}' at '{}'", sign, shortened(rest_)));
    }

    /// The text up to the next of `signs`. PIPE's names may hold spaces.
    std::string_view name(std::string_view signs = kToolSigns) {
        const std::string_view result = trimmed(rest_.substr(0, rest_.find_first_of(signs)));
        if (result.empty()) fail("lacks a name or a number beside an operator");
        skip(result.size());
        return result;
    }

    /// Gives the faults of `build` their context.
    template <class Build>
    [[nodiscard]] ToolValue built(Build build) const {
        throw_if_interrupted();
        try {
            return build();
        } catch (const InputError& error) {
            fail(error.what());
        }
    }
    [[nodiscard]] ToolValue operation(Operator op, const ToolValue& x) const {
        return built([&] { return tool_operation(op, {&x}); });
    }
    [[nodiscard]] ToolValue operation(Operator op, const ToolValue& x, const ToolValue& y) const {
        return built([&] { return tool_operation(op, {&x, &y}); });
    }
    [[nodiscard]] ToolValue function(std::string_view called, const std::vector<ToolValue>& arguments) const {
        return built([&] { return tool_function(called, arguments, names_->divides_integers); });
    }

    /// Reads one level deeper.
    ToolValue nested(ToolValue (ToolExpressionReader::*read)()) {
        if (depth_++ > kMaxNesting) fail(fmt::format("nests past the limit of {} levels", kMaxNesting));
        ToolValue value = (this->*read)();
        --depth_;
        return value;
    }
    ToolValue inner() { return nested(&ToolExpressionReader::equivalence); }

    ToolValue equivalence() {
        ToolValue left = implication();
        while (take("<->")) left = operation(Operator::equal, left, implication());
        return left;
    }

    ToolValue implication() {
        ToolValue left = disjunction();
        while (take("->")) {
            left = operation(Operator::logical_or, operation(Operator::logical_not, left), disjunction());
        }
        return left;
    }

    ToolValue disjunction() {
        ToolValue left = conjunction();
        while (take("||")) left = operation(Operator::logical_or, left, conjunction());
        return left;
    }

    ToolValue conjunction() {
        ToolValue left = negation();
        while (take("&&")) left = operation(Operator::logical_and, left, negation());
        return left;
    }

    ToolValue negation() {
        if (take("!")) return operation(Operator::logical_not, nested(&ToolExpressionReader::negation));
        ToolValue left = sum();
        for (const auto& [sign, op] : kComparisonNames) {
            if (take(sign)) return operation(op, left, sum());
        }
        return left;
    }

    ToolValue sum() {
        ToolValue left = product();
        for (bool adds = take("+"); adds || take("-"); adds = take("+")) {
            left = operation(adds ? Operator::add : Operator::subtract, left, product());
        }
        return left;
    }

    ToolValue product() {
        ToolValue left = power();
        for (bool divides = take("/"); divides || take("*"); divides = take("/")) {
            left =
                divides ? function("fract", {left, power()}) : operation(Operator::multiply, left, power());
        }
        return left;
    }

    ToolValue power() {
        if (take("-")) return operation(Operator::negate, nested(&ToolExpressionReader::power));
        if (take("+")) return nested(&ToolExpressionReader::power);
        ToolValue base = atom();
        return take("^") ? function("pow", {base, nested(&ToolExpressionReader::power)}) : base;
    }

    ToolValue atom() {
        if (take("(")) {
            ToolValue value = inner();
            if (!take(")")) fail("has an unclosed bracket");
            return value;
        }
        if (take("#")) {
            const Postfix tokens{
                {Operator::variable, take("(") ? bracketed_place() : names_->place(name(), "")}};
            return {tokens, tokens, true};
        }
        if (take_keyword("when")) return cases();
        if (const auto value = number()) return *value;
        const std::string_view word = name();
        if (word == "cap" && take("(")) return ToolValue::of(names_->capacity(bracketed_place()), true);
        if (take("[")) return call(word, "]");
        if (take("(")) return call(word, ")");
        if (word == "True" || word == "False") return ToolValue::of(word == "True" ? 1 : 0, true);
        return names_->constant(word);
    }

    std::optional<ToolValue> number() {
        double value = 0;
        const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
        const std::string_view digits(rest_.data(), end - rest_.data());
        const std::string_view after = trimmed(rest_.substr(digits.size()));
        if (digits.empty() || (!after.empty() && kToolSigns.find(after[0]) == std::string_view::npos))
            return std::nullopt;
        if (error != std::errc() || std::isnan(value)) fail("holds a number out of range");
        skip(digits.size());
        return ToolValue::of(value, digits.find_first_not_of("0123456789") == std::string_view::npos);
    }

    /// The rest of (place) or (place, colour).
    PlaceId bracketed_place() {
        const std::string_view place = name(",)");
        const std::string_view colour = take(",") ? name(")") : "";
        expect(")");
        return names_->place(place, colour);
    }

    ToolValue call(std::string_view called, std::string_view closing) {
        std::vector<ToolValue> arguments;
        do arguments.push_back(inner());
        while (arguments.size() <= 3 && take(","));
        expect(closing);
        return function(lower_case(called), arguments);
    }

    /// The rest of "when a : 1; when b : 2; ever 3;".
    ToolValue cases() {
        std::vector<ToolValue> arguments{inner()};
        expect(":");
        arguments.push_back(inner());
        expect(";");
        if (take_keyword("when")) {
            arguments.push_back(nested(&ToolExpressionReader::cases));
        } else {
            expect("ever");
            arguments.push_back(inner());
            expect(";");
        }
        return function("if", arguments);
    }

    std::string_view text_, rest_;
    const ToolNames* names_;
    int depth_ = 0;
};

}  // namespace

ToolValue read_tool_expression(std::string_view text, const ToolNames& names) {
    return ToolExpressionReader(text, names).whole();
}

}  // namespace tokenrace::core
