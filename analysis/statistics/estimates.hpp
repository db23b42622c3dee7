// Tallies as estimates with 95% intervals.
#pragma once

#include "sim/tally.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::core {

/// At 0.975, for so many degrees of freedom.
[[nodiscard]] double student_quantile(std::uint64_t freedom);

/// Student's interval, in the model's time unit. Needs at least one value.
[[nodiscard]] Interval mean_of(const Moments& moments, const TimeScale& scale);

/// Needs at least one run that reached the goal. The quantiles are within 0.1%, and exact where durations lie
/// further apart.
[[nodiscard]] Simulation::Durations summarise_durations(const Tally& tally, const TimeScale& scale);

/// The least value that `percent` of the `count` in `buckets` do not exceed, interpolated within its bucket.
[[nodiscard]] Time percentile(const std::vector<Histogram::Bucket>& buckets, std::uint64_t count,
                              std::uint64_t percent);

/// With Student's interval. Needs at least one value, and all must be finite.
[[nodiscard]] Interval mean_of(std::span<const double> values);

/// Wilson's interval.
[[nodiscard]] Interval proportion(std::uint64_t hits, std::uint64_t trials);

/// Mean of first minus second, with Student's interval. Needs at least one pair.
[[nodiscard]] Interval paired_difference(const PairedMoments& pair, const TimeScale& first,
                                         const TimeScale& second);

}  // namespace tokenrace::core
