// What a report shows beside the figures. It comes from the first runs again, within a fixed amount of work.
#pragma once

#include "sim/measure/window.hpp"

namespace tokenrace::core {

/// By the probe's signal, then by span, then by run: its mean over each of `spans` equal parts of the time to
/// `end`. A run in which it has none is left out.
[[nodiscard]] std::vector<std::vector<std::vector<double>>> sample_courses(const Probe& probe, Time end,
                                                                           std::size_t spans);

/// By the probe's signal, which must be a stock: the share of the window that it spends at each level. The
/// level `highest` takes the rest. A window of no length is an instant.
[[nodiscard]] std::vector<std::vector<double>> sample_levels(const Probe& probe, Window window,
                                                             std::size_t highest);

}  // namespace tokenrace::core
