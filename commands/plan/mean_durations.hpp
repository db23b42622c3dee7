#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

/// `--durations`.
[[nodiscard]] OptionSpecs durations_options();

/// `plan --durations mean`.
[[nodiscard]] Result plan_on_mean_durations(const Problem& problem, const Request& request);

}  // namespace tokenrace::core
