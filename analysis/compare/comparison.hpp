#pragma once

#include "analysis/questions/experiment.hpp"
#include "io/plant/problem.hpp"
#include "tokenrace/compare.hpp"

namespace tokenrace::core {

/// With `improves`, the improvements of the first case follow the cases. Warnings go to `home`, each with the
/// labels of its cases unless it is about all.
[[nodiscard]] Experiment<CaseComparison> comparison_experiment(const Problem& home, std::vector<Case> cases,
                                                               bool improves,
                                                               const SimulationOptions& options);

}  // namespace tokenrace::core
