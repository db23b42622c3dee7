#pragma once

#include "io/output/document.hpp"
#include "tokenrace/measure.hpp"

namespace tokenrace::core {

/// The measures over time with the warm-up marked, the use of resources, and the distribution of each level.
void add_measure_figures(Document& document, const Measurement& result, const MeasureOptions& options);

}  // namespace tokenrace::core
