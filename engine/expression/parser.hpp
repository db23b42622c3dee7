// The one grammar of parameters' arithmetic, sums of places, expressions over the marking and rules.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/expression/expression.hpp"

namespace tokenrace::core {

/// What names mean. `is_factor` says that * or / follows the name.
struct Vocabulary {
    /// A constant or a variable; nothing for an unknown name.
    std::function<std::optional<Term>(std::string_view name, bool is_factor)> find;
    /// Completes "'robto', which ": "is not a place. Did you mean 'robot'?".
    std::function<std::string(std::string_view name, bool is_factor)> complain;
};

[[nodiscard]] std::optional<Term> parameter_term(std::string_view name, const Parameters& parameters);

/// Reads a text from left to right. From the loosest to the tightest, the operators are `or`, `and`, `not`,
/// the comparisons, + and -, * and /, a sign, and ^. A name may hold spaces, hyphens and the words `and` and
/// `or`: the longest known one is taken. Any other goes in single quotes, after its # if it has one.
///
/// Every member throws InputError with a phrase that follows the name of what holds the text.
class ExpressionParser {
public:
    ExpressionParser(std::string_view text, Vocabulary vocabulary)
        : text_(text), vocabulary_(std::move(vocabulary)) {}

    /// All of the text as one expression. One that reads no variable must have a value.
    [[nodiscard]] Expression whole();
    /// Arithmetic, up to a comparison, a comma or a closing bracket.
    [[nodiscard]] Expression arithmetic();
    /// The text up to the next operator, without its outer blanks.
    std::string_view word();
    bool take(std::string_view token);
    /// What has not been read, without leading blanks.
    [[nodiscard]] std::string_view rest() const { return text_.substr(after_blanks(at_)); }
    void expect_end(std::string_view advice = "") const;
    [[noreturn]] void fail(std::string_view cause) const;

private:
    void disjunction();
    void conjunction();
    void negation();
    void comparison();
    void sum();
    void product();
    void power();
    void atom();
    void call(std::string_view name);
    bool number();
    void named(std::string_view name, bool is_factor);
    std::string quoted();
    void descend();
    void emit(Operator op);
    [[nodiscard]] Expression finish();

    bool take_keyword(std::string_view keyword);
    [[nodiscard]] bool is_keyword(std::size_t at, std::string_view keyword) const;
    [[nodiscard]] bool may_end_name(std::size_t at) const;
    [[nodiscard]] std::string_view longest_name() const;
    [[nodiscard]] std::string_view trimmed_span(std::size_t end) const;
    [[nodiscard]] std::size_t after_blanks(std::size_t from) const;
    [[nodiscard]] bool is_factor(std::size_t end) const;

    std::string_view text_;
    Vocabulary vocabulary_;
    std::vector<Term> terms_;
    std::size_t at_ = 0;
    int depth_ = 0;
};

}  // namespace tokenrace::core
