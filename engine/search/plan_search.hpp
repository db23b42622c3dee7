// What the planners of nets with and without constants share.
#pragma once

#include <optional>

#include "engine/search/search_budget.hpp"
#include "engine/search/search_result.hpp"
#include "engine/search/search_space.hpp"

namespace tokenrace::core {

/// The count of awaited steps is raised by one this many times at most.
inline constexpr std::int64_t kMostRaises = 16;
inline constexpr std::size_t kMostProspectStates = 100'000;

/// The fewest random firings and chance branches with which the state equation reaches the goal.
[[nodiscard]] std::optional<std::int64_t> fewest_awaited(const Net& net, MarkingView marking);

/// `net` with those uncontrollable transitions as awaited moves that the state equation lets a plan use,
/// when it has at most `most_awaited` awaited steps.
[[nodiscard]] Net awaiting_at_most(const Net& net, Marking marking, std::int64_t most_awaited);

/// For the planner and the bound that the options name.
[[nodiscard]] Expander expander_for(const SearchSpace& space, const PlannerOptions& options);

/// Improves `first` and its bound with the planner that the options name, for up to `work` expansions.
[[nodiscard]] PlanResult search_plan(Expander& expander, SearchResult first, std::uint64_t work,
                                     const SearchBudget& budget);

[[nodiscard]] inline PlanResult no_plan(std::string reason = "the goal cannot be reached") {
    return {false, {}, kNever, false, 0, false, std::move(reason)};
}

[[nodiscard]] inline bool is_out_of_reach(const PlanResult& result) {
    return !result.found && result.lower_bound >= kNever;
}

}  // namespace tokenrace::core
