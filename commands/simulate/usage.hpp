#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

/// Adds mean firings, mean tokens and the use of each resource. `tally` has gathered usage.
void add_usage(const Problem& problem, const Tally& tally, Result& result);

}  // namespace tokenrace::core
