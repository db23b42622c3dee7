// A simulation in a shop's words.
#pragma once

#include "io/results/answer.hpp"

namespace tokenrace::core {

/// Adds a shop's keys to an `answer` that has those of any simulation. For a shop alone it also replaces the
/// headline and the first table.
void describe_shop_runs(const Problem& problem, const SimulationOptions& options, const Simulation& result,
                        Answer& answer);

}  // namespace tokenrace::core
