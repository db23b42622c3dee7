#pragma once

#include <string>
#include <vector>

#include "engine/net/net.hpp"

namespace tokenrace::core {

struct Firing {
    TransitionId transition = 0;
    Time time = 0;
    friend bool operator==(const Firing&, const Firing&) = default;
};

/// Firings in order, with times from the start: a plan, or the trace of a run.
using Schedule = std::vector<Firing>;

[[nodiscard]] inline Time makespan(const Schedule& schedule) {
    return schedule.empty() ? 0 : schedule.back().time;
}

/// What a planner found.
struct PlanResult {
    bool found = false;
    Schedule plan;
    Time lower_bound = 0;  ///< No plan is shorter.
    bool optimal = false;  ///< Proved.
    std::uint64_t expanded = 0;
    bool timed_out = false;  ///< The clock ended the search, so another call may differ.
    std::string reason;      ///< Why there is no plan, or why the search stopped short of a proof.
};

/// Fires `sequence` from the initial state, each move as early as its clock and the order allow.
/// Throws InputError, naming the step, when one is not an enabled move.
[[nodiscard]] Schedule earliest_schedule(const Net& net, std::span<const TransitionId> sequence);

enum class StepKind : std::uint8_t {
    chosen,   ///< The controller fires it.
    certain,  ///< A constant that is due then, and needs no luck in a draw.
    awaited,  ///< Any other uncontrollable firing. A plan with one is an estimate.
};

struct PlanReview {
    std::vector<StepKind> steps;
    bool is_preempted = false;  ///< A constant is due before one of the steps, so no run can follow the plan.

    /// Whether a run in which nothing random happens follows the plan.
    [[nodiscard]] bool is_exact() const {
        return !is_preempted && std::ranges::find(steps, StepKind::awaited) == steps.end();
    }
};

/// `plan` must be a firing sequence from the initial marking, on the delays of `plant`.
[[nodiscard]] PlanReview review_plan(const Net& plant, const Schedule& plan);

[[nodiscard]] std::size_t count_awaited_steps(const Net& plant, const Schedule& plan);
[[nodiscard]] bool has_awaited_steps(const Net& plant, const Schedule& plan);

}  // namespace tokenrace::core
