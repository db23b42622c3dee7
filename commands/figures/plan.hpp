#pragma once

#include "commands/problem/problem.hpp"
#include "engine/net/plan.hpp"

namespace tokenrace::core {

/// Adds the Gantt chart, the tokens and the work left along the plan, and the use of resources.
/// `timed` is the net that was planned on.
void add_plan_figures(Document& document, const Problem& problem, const Net& timed, const Schedule& plan);

/// From the `pareto` list of a result.
[[nodiscard]] Chart front_chart(const Json& pareto);

/// For `risk`: each formula beside the simulation of its timing, then the plan and the net.
void add_risk_figures(Result& result, const Problem& problem, const Schedule& plan);

}  // namespace tokenrace::core
