// How many runs a batch gets.
#pragma once

#include "sim/batch.hpp"

namespace tokenrace::core {

struct Stopping {
    std::uint64_t runs = 10'000;  ///< All of them; with `precision`, the most.
    double precision = 0;         ///< Relative half-width wanted of each mean duration; 0 for none.
    std::uint64_t min_runs = 10'000;
    /// The runs yield samples (`sampling_simulators`), and `precision` is wanted of each measure.
    bool of_samples = false;
    /// With samples: stop after about this many firings in all, or sooner if a measure has had no hit. 0 for
    /// never.
    std::uint64_t max_firings = 0;
    std::uint64_t first_look = 0;  ///< With samples: the batch stops at no count below this, but for `runs`.
    friend bool operator==(const Stopping&, const Stopping&) = default;
};

/// The run count at which to ask again; `tally.runs()` when the batch is done. `tally` covers the runs
/// from 0 on. The counts at which a batch can stop depend on `stopping` alone, so the answer is the same
/// however the runs were split, as long as none went past the previous answer.
[[nodiscard]] std::uint64_t next_run_count(const Stopping& stopping, const BatchTally& tally);
[[nodiscard]] std::uint64_t next_run_count(const Stopping& stopping, std::span<const Tally> arms);

/// At each look all threads wait for the last run, so this spares those at which samples will hardly end.
/// `runs_expected` for the precision and the `firings` of one run are rough forecasts.
void skip_early_looks(Stopping& stopping, double runs_expected, double firings);

/// Whether the first few runs were all cut off after so many firings that going on would take hours.
[[nodiscard]] bool is_hopeless(const Tally& tally);

/// Whether the mean duration is known to `precision`.
[[nodiscard]] bool is_precise(const Tally& tally, double precision);

}  // namespace tokenrace::core
