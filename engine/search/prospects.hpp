// Whether the goal can still be reached from a marking, and with whose help.
#pragma once

#include <memory>

#include "engine/search/goal_search.hpp"

namespace tokenrace::core {

enum class Prospect : std::uint8_t {
    legal,    ///< Moves alone lead to the goal within the constraints.
    awaited,  ///< Forbidden, but the goal can be reached with uncontrollable firings too.
    dead,     ///< No firings lead to the goal.
    unknown,  ///< The search limit came first.
};

/// Works on unbounded nets too. An answer depends on the marking and the limit alone. One per thread.
class Prospects {
public:
    /// `net` must have a marking goal, and outlive this.
    Prospects(const Net& net, std::size_t max_states);

    [[nodiscard]] Prospect of(MarkingView marking);

    /// Transitions that lead from a legal or awaited `marking` to the goal: moves only, if it is legal.
    [[nodiscard]] std::vector<TransitionId> way_to_goal(MarkingView marking);

    /// The search over the moves alone.
    [[nodiscard]] GoalSearch& unaided() { return unaided_; }
    /// The search over the uncontrollable transitions too.
    [[nodiscard]] GoalSearch& aided();

private:
    const Net* net_;
    std::size_t max_states_;
    GoalSearch unaided_;
    std::unique_ptr<Net> awaiting_;  // built on first use, like aided_
    std::unique_ptr<GoalSearch> aided_;
};

}  // namespace tokenrace::core
