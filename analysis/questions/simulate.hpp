// What the simulations of nets and of shops share.
#pragma once

#include "analysis/questions/questions.hpp"

namespace tokenrace::core {

/// For the runs of the net.
[[nodiscard]] RunOptions run_options_of(const Problem& problem, const SimulationOptions& options);

/// Throws InputError for `min_runs` without a precision.
[[nodiscard]] Stopping stopping_of(const SimulationOptions& options);

/// All that `tally`, which is of `arm`, tells by itself: outcomes, durations, probabilities and the
/// histogram. Calls `warn` for what weakens them.
[[nodiscard]] Simulation summarise_runs(const Arm& arm, const Tally& tally, const SimulationOptions& options,
                                        const std::function<void(const std::string&)>& warn);

}  // namespace tokenrace::core
