// A few runs that find how long a plant takes to forget its start. They go on, twice as long each time, until
// the batch means of every stock and every measured signal are as good as independent.
#pragma once

#include "sim/measure/window.hpp"

namespace tokenrace::core {

struct PilotFindings {
    struct Estimate {
        double mean = 0;
        double spread = 0;   ///< The variance of a mean over a long time, times that time in ticks.
        bool grows = false;  ///< A counter that has no mean.
    };
    Time horizon = 0;                 ///< The first eighth of it is warm-up enough.
    double firings = 0;               ///< In a run of that length.
    std::vector<Estimate> estimates;  ///< For each of the probe's signals.
    /// If not empty, the phrase of a signal that settled at different levels in different runs.
    std::string splits;
    bool misses_slowest = false;  ///< The limit on firings keeps runs short beside the model's longest wait.
};

/// The same for any number of threads. Its random numbers are not those of the runs that follow. Throws
/// NoAnswer when a stock grows without bound, or a signal has not settled within the probe's limit on
/// firings.
[[nodiscard]] PilotFindings run_pilot(const Probe& probe);

/// The time in ticks for which the plant must be watched, over all runs, to give each signal to the relative
/// `precision`. 0 when the pilot cannot tell.
[[nodiscard]] double time_for_precision(const PilotFindings& pilot, double precision,
                                        std::span<const double> floors);

/// A window with which about a hundred runs are watched for `total` ticks, or as many more as
/// keep them short. The warm-up grows with it, so the bias falls faster than the interval narrows.
[[nodiscard]] Window window_for(const PilotFindings& pilot, double total);

}  // namespace tokenrace::core
