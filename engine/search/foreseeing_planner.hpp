// Plans for a net in which constants fire whether the plan likes it or not.
#pragma once

#include "engine/search/search_budget.hpp"
#include "engine/search/search_space.hpp"

namespace tokenrace::core {

/// As `find_plan`, for a `foreseeing_net` and a start that is allowed and is not the goal.
/// `omits_chance` says that the plant has random transitions that `net` leaves out.
[[nodiscard]] PlanResult plan_around_constants(const Net& net, const TimedState& start, bool omits_chance,
                                               std::uint64_t work, const SearchBudget& budget);

/// Fires the moves of `guide` in their order, each as soon as it can, and the constants when they are due.
/// Draws go as they do in `guide`, where they can. Empty when that does not lead to the goal.
[[nodiscard]] Schedule follow_guide(Expander& expander, const Schedule& guide);

/// `follow_guide` from the initial marking of `plant`, with its random transitions at their mean delays.
[[nodiscard]] Schedule follow_guide(const Net& plant, const Schedule& guide);

}  // namespace tokenrace::core
