#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

/// Adds the distribution of the durations, a typical and a bad run, the use of resources and the net.
/// `tally` is of `arm`. Repeats a tenth of the runs, and 1,000 at most, to find the two.
void add_simulation_figures(Document& document, const Problem& problem, const Arm& arm, const Tally& tally);

}  // namespace tokenrace::core
