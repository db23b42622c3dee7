// The rules of docs/semantics.md, written plainly on the model itself. Shares no code with the engine.
#pragma once

#include <compare>
#include <vector>

#include "tokenrace/model.hpp"

namespace tokenrace::test {

struct PlainState {
    std::vector<Tokens> marking;
    /// For each transition with a fixed delay, one remaining time for each unit of degree, ascending.
    std::vector<std::vector<double>> calendar;
    friend auto operator<=>(const PlainState&, const PlainState&) = default;
};

[[nodiscard]] int plain_degree(const Transition& transition, const std::vector<Tokens>& marking);
[[nodiscard]] bool plain_is_absent(const Transition& transition);
[[nodiscard]] bool plain_is_deadlock(const Model& model, const std::vector<Tokens>& marking);
[[nodiscard]] bool plain_is_goal(const Model& model, const std::vector<Tokens>& marking);
[[nodiscard]] bool plain_is_allowed(const Model& model, const std::vector<Tokens>& marking);

[[nodiscard]] PlainState plain_start(const Model& model);
/// The three steps of the calendar rule. With `restart`, every clock then goes back to its full delay.
void plain_fire(const Model& model, PlainState& state, TransitionId fired, double wait, bool restart = false);

}  // namespace tokenrace::test
