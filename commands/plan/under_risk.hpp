#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

/// `--max-risk` and `--pareto`.
[[nodiscard]] OptionSpecs under_risk_options();

[[nodiscard]] Result plan_under_risk(const Problem& problem, const Request& request);

}  // namespace tokenrace::core
