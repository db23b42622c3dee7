#pragma once

#include "commands/problem/problem.hpp"
#include "engine/net/plan.hpp"

namespace tokenrace::core {

/// `--planner`, and the options of every planner but mpc.
[[nodiscard]] OptionSpecs planner_options();

/// In seconds. With a budget of work and no time limit given, the result must not depend on the clock.
[[nodiscard]] std::optional<double> time_limit_in(const Request& request);

/// Throws InputError for a bad value, or an option that the chosen planner does not have.
void check_planner_options(const Problem& problem, const Request& request);

/// Plans on `net` with the planner that `request` names, in `time_share` of its time limit.
[[nodiscard]] PlanResult run_planner(const Net& net, const Problem& problem, const Request& request,
                                     double time_share = 1);

/// `--grade`: sets `found` beside the plan of the default planner.
void add_grade(const Problem& problem, const Request& request, const PlanResult& found, Result& result);

}  // namespace tokenrace::core
