// The sums of `sampling_simulators` as estimates with 95% intervals. Each needs at least one run.
#pragma once

#include "sim/measure/samples.hpp"
#include "tokenrace/options.hpp"

namespace tokenrace::core {

/// The amounts over the bases, with Student's interval by the delta method. Not a number if the bases are all
/// 0.
[[nodiscard]] Interval ratio_of(const SampleSums& sums, std::uint64_t runs);

/// That ratio minus the first case's, run by run.
[[nodiscard]] Interval paired_ratio_difference(const SampleSums& sums, std::uint64_t runs);

/// Whether some amount was not 0.
[[nodiscard]] inline bool has_hits(const SampleSums& sums) {
    return sums.sum_of_products(SampleSums::kAmount, SampleSums::kAmount) > 0;
}

/// Whether the ratio is known to `precision`. Without a hit it is not, unless the measure has a floor.
[[nodiscard]] bool is_precise(const SampleSums& sums, std::uint64_t runs, double precision);

/// For the samples of `long_run_samplers`: whether the halves of the window differ by more than chance
/// explains.
[[nodiscard]] bool drifts(const SampleSums& sums, std::uint64_t runs);
/// For the same: whether the runs differ much more than the halves of one run do.
[[nodiscard]] bool stays_apart(const SampleSums& sums, std::uint64_t runs);

}  // namespace tokenrace::core
