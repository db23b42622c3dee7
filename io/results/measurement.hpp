// Measures for people and for JSON, as `measure` and `compare` show them.
#pragma once

#include "io/results/answer.hpp"
#include "tokenrace/measure.hpp"

namespace tokenrace::core {

/// "throughput of in", "probability of #q == 5 by time 2"
[[nodiscard]] std::string measure_label(const Measured& measured, const MeasureOptions& options);
/// With its interval; when exact, with as many digits as are proven, and ten at most.
[[nodiscard]] std::string measure_text(const Interval& value, MeasureMethod method);
[[nodiscard]] Json measures_json(std::span<const Measured> measures);

}  // namespace tokenrace::core
