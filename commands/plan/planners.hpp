#pragma once

#include "commands/problem/problem.hpp"
#include "engine/net/plan.hpp"

namespace tokenrace::core {

/// `--planner`, and the options of every planner but mpc.
[[nodiscard]] OptionSpecs planner_options();

/// Plans on `net` with the planner that `request` names.
[[nodiscard]] PlanResult run_planner(const Net& net, const Problem& problem, const Request& request);

}  // namespace tokenrace::core
