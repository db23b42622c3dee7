// Reads figures back from a study's JSON.
#pragma once

#include <optional>

#include "io/output/json.hpp"
#include "tokenrace/options.hpp"

namespace tokenrace::core {

/// The number under `key`, with the `ci95` beside it if there is one. Nothing when it is not a number.
[[nodiscard]] inline std::optional<Interval> estimate_in(const Json& figure, const char* key = "value") {
    if (!figure.contains(key) || !figure[key].is_number()) return std::nullopt;
    const double value = figure[key];
    const Json interval = figure.value("ci95", Json());
    if (interval.size() != 2 || !interval[0].is_number() || !interval[1].is_number())
        return Interval{value, value, value};
    return Interval{value, interval[0], interval[1]};
}

}  // namespace tokenrace::core
