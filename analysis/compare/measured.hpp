#pragma once

#include "analysis/questions/experiment.hpp"
#include "io/results/measured_comparison.hpp"

namespace tokenrace::core {

/// `asked`, or the usual three for a shop in which no order ends. Without any measure, durations or
/// objectives are to be compared.
[[nodiscard]] MeasureOptions measures_to_compare(const Case& first, MeasureOptions asked);

/// As `comparison_experiment`. Improvements are ranked by the first measure: more throughput is better, and
/// less of anything else.
[[nodiscard]] Experiment<MeasuredComparison> measured_comparison_experiment(const Problem& home,
                                                                            std::vector<Case> cases,
                                                                            bool improves,
                                                                            const MeasureOptions& options);

}  // namespace tokenrace::core
