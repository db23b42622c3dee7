#pragma once

#include "analysis/measure/part.hpp"
#include "analysis/questions/experiment.hpp"

namespace tokenrace::core {

/// With the controller that `measure` takes for `automatic`.
[[nodiscard]] MeasuredCase measured_case(const Plant& plant, AnyController controller,
                                         SimulationOptions options, const Listener& listener);

/// A result for each case. Those after the first have differences from it, so several cases need named
/// measures.
[[nodiscard]] Experiment<std::vector<Measurement>> measurements_experiment(
    const std::vector<MeasuredCase>& cases, const MeasureOptions& options);

[[nodiscard]] Experiment<Measurement> measurement_experiment(const MeasuredCase& one,
                                                             const MeasureOptions& options);

}  // namespace tokenrace::core
