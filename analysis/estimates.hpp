// Tallies as estimates with 95% intervals.
#pragma once

#include "sim/tally.hpp"

namespace tokenrace::core {

struct Estimate {
    double value = 0;
    double low = 0;
    double high = 0;

    [[nodiscard]] double half_width() const { return (high - low) / 2; }
};

/// In the model's time unit. The quantiles are within 0.1%, and exact where durations lie further apart.
struct DurationSummary {
    Estimate mean;  ///< Student's interval; a single run gives one of no width.
    double deviation = 0;
    double least = 0;
    double most = 0;
    double p50 = 0;
    double p90 = 0;
    double p99 = 0;
};

/// Needs at least one run that reached the goal.
[[nodiscard]] DurationSummary summarise_durations(const Tally& tally, const TimeScale& scale);

/// With Student's interval. Needs at least one value, and all must be finite.
[[nodiscard]] Estimate mean_of(std::span<const double> values);

/// Wilson's interval.
[[nodiscard]] Estimate proportion(std::uint64_t hits, std::uint64_t trials);

/// Mean of first minus second, with Student's interval. Needs at least one pair.
[[nodiscard]] Estimate paired_difference(const PairedMoments& pair, const TimeScale& first,
                                         const TimeScale& second);

}  // namespace tokenrace::core
