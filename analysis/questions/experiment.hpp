// A question whose input has been checked, ready for its runs.
#pragma once

#include "analysis/statistics/stopping.hpp"

namespace tokenrace::core {

/// What an experiment wants run. One with nothing random has no arms.
struct Replications {
    std::vector<Arm> arms;
    std::vector<Batch::Pair> pairs;  ///< Arms that are compared run by run.
    Stopping stopping;
    /// If not empty, each arm stops by itself, and `stopping` plays no part.
    std::vector<Stopping> stoppings;
    /// If set, a front end's own request calls it before the runs. It gives a notice, or an empty text.
    std::function<std::string()> advice;

    [[nodiscard]] std::uint64_t most_runs() const {
        return stoppings.empty() ? stopping.runs : std::ranges::max(stoppings, {}, &Stopping::runs).runs;
    }
};

/// One for each of an experiment's arms and pairs.
struct Tallies {
    std::span<const Tally> arms;
    std::span<const PairTally> pairs;
};

/// A campaign does the runs, on any threads and ranks and across any restarts, and then calls `finish`.
/// Every rank prepares the experiment for itself, so preparing must depend on the question alone.
template <class Result>
struct Experiment {
    std::function<Result(const Tallies&)> finish;
    Replications runs;
};

}  // namespace tokenrace::core
