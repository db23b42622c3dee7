// Time is a whole number of ticks, so sums of delays compare exactly.
#pragma once

#include <cstdint>
#include <span>

namespace tokenrace::core {

using Time = std::int64_t;

/// Later than any event. Two times up to kNever add without overflow.
inline constexpr Time kNever = Time{1} << 61;

/// Converts between a model's time unit and ticks.
///
/// The tick divides every delay that is a decimal or a simple fraction, and is fine enough (about 2^-28 of
/// the shortest delay or mean) to hold the other delays and random waits.
class TimeScale {
public:
    TimeScale() = default;

    /// `fixed` are the fixed delays, which are made exact first; `means` belong to random waits.
    /// Throws InputError when the fixed delays span more than 2^40.
    TimeScale(std::span<const double> fixed, std::span<const double> means);

    /// The nearest tick, at most kNever.
    [[nodiscard]] Time ticks(double units) const;
    [[nodiscard]] double units(Time ticks) const { return static_cast<double>(ticks) / ticks_per_unit_; }
    [[nodiscard]] double ticks_per_unit() const { return ticks_per_unit_; }

private:
    double denominator_ = 1;     // whole; common to the exact delays
    double ticks_per_unit_ = 1;  // denominator_ times a power of two
};

}  // namespace tokenrace::core
