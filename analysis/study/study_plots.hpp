#pragma once

#include "io/output/chart.hpp"
#include "io/output/json.hpp"

namespace tokenrace::core {

/// A plot for each quantity, against the last swept number, with a line for each column and the published
/// figures beside it. `study` is an item of `studies` in `run`'s JSON.
[[nodiscard]] std::vector<Chart> study_plots(const Json& study);

}  // namespace tokenrace::core
