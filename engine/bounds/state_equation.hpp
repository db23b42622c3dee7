// The cost J_FC of Lefebvre (2017), equations 9 to 12.
#pragma once

#include <compare>
#include <optional>

#include "engine/bounds/integer_program.hpp"
#include "engine/net/net.hpp"

namespace tokenrace::core {

/// Least weighted number of firings X of `transitions` with M + W X = goal, or >= goal for a lower bound.
class StateEquation {
public:
    /// `weights` has one entry for each of `transitions`. The firings of `counted`, a subset, must add up
    /// to the `count` given to `minimum`.
    StateEquation(const Net& net, std::span<const TransitionId> transitions,
                  std::span<const std::int64_t> weights, std::span<const TransitionId> counted = {});

    /// Nothing when no firing counts lead from `marking` to the goal. `bans` is indexed like `transitions`.
    [[nodiscard]] std::optional<std::int64_t> minimum(MarkingView marking, std::int64_t count = 0,
                                                      Bans bans = {});
    [[nodiscard]] ProgramSolver::Calls calls() const { return solver_.calls(); }

private:
    const Net* net_;
    std::vector<std::int64_t> b_;
    std::int64_t unit_;  // divides every weight
    ProgramSolver solver_;
};

/// The state equation of `transitions`, each weighted by its delay or mean.
[[nodiscard]] StateEquation delay_equation(const Net& net, std::span<const TransitionId> transitions,
                                           std::span<const TransitionId> counted = {});

/// Work left according to the state equation. Ordered by awaited firings, then by time.
struct Cost {
    std::int64_t awaited = 0;  ///< Uncontrollable firings needed: as few as will do.
    Time time = 0;             ///< J_FC: the sum of the delays, with the awaited ones at their means.
    friend auto operator<=>(const Cost&, const Cost&) = default;
};

/// J_FC over a net's moves, and over its uncontrollable transitions too where those alone will not do.
class CostFunction {
public:
    explicit CostFunction(const Net& net);

    /// Nothing when even the plant's help cannot lead to the goal.
    [[nodiscard]] std::optional<Cost> operator()(MarkingView marking);
    /// J_FC over the moves alone.
    [[nodiscard]] std::optional<Time> unaided(MarkingView marking) { return unaided_.minimum(marking); }

private:
    const Net* net_;
    StateEquation unaided_;
    std::optional<StateEquation> fewest_awaited_, aided_;  // built on first use
};

}  // namespace tokenrace::core
