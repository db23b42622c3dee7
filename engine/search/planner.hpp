// Shortest plans. docs/methods.md describes the planners.
#pragma once

#include <limits>
#include <optional>

#include "engine/bounds/time_left.hpp"
#include "engine/net/plan.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {

enum class Planner : std::uint8_t { automatic, dijkstra, astar, beam };

/// The filters of Hybrid Filtered Beam Search, and its order among candidates of equal cost.
struct BeamFilters {
    std::size_t global = 20;
    std::size_t local = 4;
    bool deepest_first = true;
};

struct PlannerOptions {
    Planner planner = Planner::automatic;
    Heuristic heuristic = Heuristic::best;
    std::size_t max_states = kDefaultMaxStates;
    /// The budget of work: states expanded and steps of local search. The first, greedy plan is free.
    std::uint64_t max_expanded = std::numeric_limits<std::uint64_t>::max();
    /// Wall time. A result that this limit did not stop depends on the net, the start and the options alone.
    double seconds = std::numeric_limits<double>::infinity();
    /// Use every thread of the task arena, for the same result. Leave it off inside a simulation.
    bool parallel = false;
    BeamFilters beam;
    /// Count on random firings at their mean delays wherever that is shorter, and not only where it is
    /// needed.
    bool await = false;
    Memory memory = Memory::keep;  ///< What the firing of a constant does to the controllable clocks.
};

/// A plan from `start`, a state of `net`, with times counted from there. `net` must have a marking goal.
/// Constants are steps of the plan, at the times when they are due; their clocks start with the plan.
/// Where the goal needs the plant's help, the plan has as few awaited steps as were found to do, each a full
/// mean delay after `start` or after its enabling; it is then never called optimal.
/// When the goal is proved out of reach, `lower_bound` is kNever. Safe to call from many threads.
[[nodiscard]] PlanResult find_plan(const Net& net, const TimedState& start, const PlannerOptions& options);

/// From the initial marking.
[[nodiscard]] PlanResult find_plan(const Net& net, const PlannerOptions& options);

/// Looks for a plan from the initial marking that is shorter than `rival` and counts on more random firings.
[[nodiscard]] PlanResult find_awaiting_plan(const Net& net, const Schedule& rival,
                                            const PlannerOptions& options);

/// Whether `net` has a random firing or a draw that could make a plan shorter.
[[nodiscard]] bool chance_may_help(const Net& net);

}  // namespace tokenrace::core
