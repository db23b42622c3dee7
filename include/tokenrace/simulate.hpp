// Monte Carlo runs in closed loop. Results are the same bits for any number of threads.
#pragma once

#include "tokenrace/controller.hpp"
#include "tokenrace/options.hpp"

namespace tokenrace {

/// An empty field has the default of the program's option of that name.
struct SimulationOptions {
    Scenario scenario = Scenario::nominal;
    std::uint64_t runs = 10'000;
    std::uint64_t seed = 1;
    std::optional<double> deadline;
    std::optional<std::uint64_t> max_firings;  ///< In one run.
    std::optional<int> threads;
    bool restart_clocks = false;  ///< An uncontrollable firing sets every controllable clock back.
    SearchOptions search;
};

/// A value with its 95% confidence interval.
struct Interval {
    double value = 0;
    double low = 0;
    double high = 0;
};

struct Simulation {
    struct Outcomes {
        std::uint64_t reached = 0, deadlock = 0, blocked = 0, violated = 0, cut_off = 0;
    };
    struct Durations {
        Interval mean;
        double standard_deviation = 0, min = 0, max = 0, p50 = 0, p90 = 0, p99 = 0;
    };
    std::uint64_t runs = 0;  ///< Fewer than were asked for when the first runs all went on without end.
    Outcomes outcomes;
    std::optional<Durations> duration;  ///< Of the runs that reached the goal; empty when none did.
    Interval deviation;                 ///< Probability that an uncontrollable transition fires.
    std::optional<Interval> late;       ///< Probability of not reaching the goal by the deadline, if any.
};

/// Throws InputError for a bad model, option or decision, and NoAnswer when the controller cannot be made.
[[nodiscard, gnu::visibility("default")]] Simulation simulate(
    const Model& model, const AnyController& controller = BuiltInController::automatic,
    const SimulationOptions& options = {});

struct Comparison {
    Simulation first, second;
    /// Mean duration of the first minus that of the second, over the runs in which both reached the goal.
    std::optional<Interval> difference;
};

/// Simulates both on the same random streams, and pairs their runs.
[[nodiscard, gnu::visibility("default")]] Comparison compare(const Model& model, const AnyController& first,
                                                             const AnyController& second,
                                                             const SimulationOptions& options = {});

}  // namespace tokenrace
