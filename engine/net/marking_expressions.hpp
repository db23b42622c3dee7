// Guards, and rates and weights that read the marking, compiled. `Net` is how the rest of the code meets
// them.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/expression/expression.hpp"
#include "tokenrace/model.hpp"

namespace tokenrace::core {

using PlaceIndex = std::map<std::string, PlaceId, std::less<>>;

[[nodiscard]] PlaceIndex index_places(const Model& model);

/// An expression in which `#name` is the tokens of a place; its variables are place numbers, so it is applied
/// to a marking. Throws InputError with a phrase that follows the name of what holds the text.
[[nodiscard]] Expression parse_marking_expression(std::string_view text, const PlaceIndex& places,
                                                  const Parameters& parameters = {});

/// The text that a `Model` holds for it: parameters appear as their values.
[[nodiscard]] std::string marking_expression_text(const Expression& expression, const Model& model);

/// Such as "2*robot + raw", cut short if long; "the empty marking" when there is no token.
[[nodiscard]] std::string marking_in_words(const Model& model, std::span<const Tokens> marking);

/// Throws InputError for a `value` of `expression` that is undefined or is not `wanted`, such as "0 or more".
/// `owner` starts the message: "transition 'serve' has the rate".
[[noreturn]] void refuse_value(std::string_view owner, const Expression& expression, double value,
                               std::string_view wanted, const Model& model, std::span<const Tokens> marking);

/// One transition's expressions. Each member that takes a marking throws InputError on a bad value.
class TransitionExpressions {
public:
    /// `model` must outlive it. Throws InputError when a text cannot be read.
    TransitionExpressions(const Model& model, TransitionId t, const PlaceIndex& places);

    /// `degree` is what the fixed arcs and the servers allow. The guard comes first, so it shields the rest.
    [[nodiscard]] Tokens limit_degree(Tokens degree, std::span<const Tokens> marking) const;
    /// The rate for a unit of time, if it reads the marking.
    [[nodiscard]] std::optional<double> rate(std::span<const Tokens> marking) const;
    [[nodiscard]] double weight(std::span<const Tokens> marking) const;
    /// Appends the variable arcs with their weights at `marking`; those of inputs are negative.
    void append_inputs(std::span<const Tokens> marking, std::vector<Arc>& changes) const;
    void append_outputs(std::span<const Tokens> marking, std::vector<Arc>& changes) const;

    [[nodiscard]] bool has_rate() const { return rate_.has_value(); }
    [[nodiscard]] bool moves_tokens() const { return !inputs_.empty() || !outputs_.empty(); }
    /// The places that the degree, the rate or the weight can depend on. May repeat.
    [[nodiscard]] std::vector<PlaceId> places_read() const;
    /// The places of the variable inputs and outputs. May repeat.
    [[nodiscard]] std::vector<PlaceId> places_changed() const;
    /// A positive rate of the right order, for choosing the tick: its value at `marking` with no place empty.
    [[nodiscard]] double typical_rate(std::span<const Tokens> marking) const;

private:
    struct CompiledArc {
        PlaceId place;
        Expression weight;
        Tokens fixed;  ///< Of the fixed input arc from the same place.
    };
    [[nodiscard]] Tokens tokens(const CompiledArc& arc, std::span<const Tokens> marking) const;
    [[nodiscard]] double amount(const Expression& expression, std::string_view what,
                                std::span<const Tokens> marking) const;
    [[nodiscard]] std::string owner(std::string_view what) const;

    const Model* model_;
    const Transition* transition_;
    std::optional<Expression> guard_, rate_, weight_;
    std::vector<CompiledArc> inputs_, outputs_, reads_, inhibitors_;
};

/// Such as "the guard of 'arrive'", for the first expression in the model; empty when it has none.
[[nodiscard]] std::string first_expression(const Model& model);

}  // namespace tokenrace::core
