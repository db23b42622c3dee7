#pragma once

#include "commands/problem/problem.hpp"
#include "engine/net/plan.hpp"

namespace tokenrace::core {

[[nodiscard]] OptionSpec max_risk_option();
/// `--max-risk` and `--pareto`.
[[nodiscard]] OptionSpecs under_risk_options();

/// The shortest plan within `--max-risk`, or the reason why there is none.
[[nodiscard]] PlanResult plan_within_risk(const Problem& problem, const Request& request);

/// The result of `plan` with either option.
[[nodiscard]] Result plan_under_risk(const Problem& problem, const Request& request);

}  // namespace tokenrace::core
