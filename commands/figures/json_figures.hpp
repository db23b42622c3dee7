// Reads figures back from a command's JSON.
#pragma once

#include <optional>

#include "analysis/estimates.hpp"
#include "io/output/chart.hpp"
#include "io/output/json.hpp"

namespace tokenrace::core {

/// The number under `key`, with the `ci95` beside it if there is one. Nothing when it is not a number.
[[nodiscard]] inline std::optional<Estimate> estimate_in(const Json& figure, const char* key = "value") {
    if (!figure.contains(key) || !figure[key].is_number()) return std::nullopt;
    const double value = figure[key];
    const Json interval = figure.value("ci95", Json());
    if (interval.size() != 2 || !interval[0].is_number() || !interval[1].is_number())
        return Estimate{value, value, value};
    return Estimate{value, interval[0], interval[1]};
}

[[nodiscard]] inline PlotPoint plot_point(double x, const Estimate& y) {
    return {x, y.value, y.value - y.low, y.high - y.value};
}

}  // namespace tokenrace::core
