#pragma once

#include "commands/problem/problem.hpp"
#include "engine/net/plan.hpp"

namespace tokenrace::core {

/// The result of `plan`: the makespan, the bound, the firings and their risk; or status 1 and the reason.
/// The plan's times are on the scale of `timed`, whose transitions are numbered as in `problem.net`.
[[nodiscard]] Result describe_plan(const Problem& problem, const Request& request, const Net& timed,
                                   const PlanResult& found);

/// The list under `firings`, with the steps that are uncontrollable in `plant` marked as awaited.
[[nodiscard]] Json firings_json(const Net& plant, const TimeScale& scale, const Schedule& plan);

}  // namespace tokenrace::core
