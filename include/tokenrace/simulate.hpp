// Monte Carlo runs in closed loop. Results are the same bits for any number of threads.
#pragma once

#include "tokenrace/controller.hpp"
#include "tokenrace/outcome.hpp"
#include "tokenrace/plan.hpp"
#include "tokenrace/shop_results.hpp"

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
    /// Go on until the interval's half-width is this share of the mean. The next two then replace `runs`.
    std::optional<double> precision;
    std::optional<std::uint64_t> min_runs, max_runs;
    std::optional<double> max_time;
    ControllerOptions controller;
    bool usage = false;
    std::uint64_t traces = 0;  ///< How many of the first runs to list in `Simulation::traces`.
    bool examples = false;     ///< Repeat a tenth of the runs, and 1,000 at most, for `Simulation::examples`.
    Checkpointing checkpoint;
    Listener listener;
    /// Run i meets the same luck under every controller. Only `race` needs it, which is then slower.
    bool paired = false;
    std::optional<Objective> objective;  ///< For a shop.
};

/// One run, firing by firing.
struct Trace {
    std::uint64_t run = 0;
    Outcome outcome = Outcome::reached;
    double duration = 0;
    std::vector<Step> firings;
    std::optional<ShopTrace> shop;  ///< In place of `firings`, unless the controller ran the shop's net.
};

struct Simulation {
    struct Outcomes {
        std::uint64_t reached = 0, deadlock = 0, blocked = 0, violated = 0, cut_off = 0;
    };
    struct Durations {
        Interval mean;
        double standard_deviation = 0, min = 0, max = 0, p50 = 0, p90 = 0, p99 = 0;
        bool doubtful = false;  ///< The sample is too short or too skewed for the interval to be trusted.
    };
    /// Durations that lie within a thousandth of each other.
    struct Bucket {
        double least = 0, most = 0;
        std::uint64_t runs = 0;
    };
    /// Mean times in a run, summed over the resource's units.
    struct ResourceUsage {
        std::string name;
        Tokens count = 1;
        double idle = 0, busy = 0, blocked = 0, down = 0;
        double productive = 0;  ///< The part of `busy` that no failure undid or held up.
    };
    /// Over all runs, whatever their outcome.
    struct Usage {
        double time = 0;              ///< Mean length of a run.
        std::vector<double> firings;  ///< By transition: the mean in a run.
        std::vector<double> tokens;   ///< By place: the mean over time.
        std::vector<ResourceUsage> resources;
    };
    struct Examples {
        std::uint64_t among = 0;   ///< How many of the first runs these come from.
        Trace typical;             ///< The median.
        std::optional<Trace> bad;  ///< The worst, unless it is like the median.
        Usage usage;
    };
    std::uint64_t runs = 0;  ///< Fewer than were asked for when the first runs all went on without end.
    Outcomes outcomes;
    std::optional<Durations> duration;  ///< Of the runs that reached the goal; empty when none did.
    Interval deviation;                 ///< Probability that an uncontrollable transition fires.
    std::optional<Interval> late;       ///< Probability of not reaching the goal by the deadline, if any.
    std::uint64_t undecided =
        0;  ///< Runs cut off before the deadline. The interval of `late` covers both cases.
    std::uint64_t firings = 0;
    std::uint64_t guesses = 0;  ///< Decisions taken past a search limit.
    bool precision_met = false;
    ControllerReport controller;
    std::vector<Bucket> histogram;
    std::optional<Usage> usage;
    std::vector<Trace> traces;
    std::optional<Examples> examples;
    std::vector<std::string> warnings;
    std::string error;  ///< Why no run reached the goal, if none did.

    // For a shop.
    std::optional<ObjectiveEstimate> objective;  ///< Empty when no run reached the goal.
    std::vector<OrderEstimate> orders;
    // These three are empty when the controller ran the shop's net.
    std::vector<ResourceTimes> resources;  ///< Over all runs, whatever their outcome.
    std::optional<Deadlock> deadlock;      ///< That of the first run that had one.
    /// The run in which every time is its mean, and nothing fails that is not down already. What each
    /// resource does in it is its dispatch list.
    std::optional<ShopTrace> nominal;
};

/// Throws InputError for a bad model, option or decision, and NoAnswer when the controller cannot be made.
[[nodiscard, gnu::visibility("default")]] Simulation simulate(
    const Plant& plant, const AnyController& controller = BuiltInController::automatic,
    const SimulationOptions& options = {});
[[nodiscard, gnu::visibility("default")]] Simulation simulate(
    const Model& model, const AnyController& controller = BuiltInController::automatic,
    const SimulationOptions& options = {});

struct Comparison {
    Simulation first, second;
    /// Mean duration of the first minus that of the second, over the runs in which both reached the goal.
    std::optional<Interval> difference;
};

/// Simulates both on the same random streams, and pairs their runs.
[[nodiscard, gnu::visibility("default")]] Comparison compare(const Plant& plant, const AnyController& first,
                                                             const AnyController& second,
                                                             const SimulationOptions& options = {});
[[nodiscard, gnu::visibility("default")]] Comparison compare(const Model& model, const AnyController& first,
                                                             const AnyController& second,
                                                             const SimulationOptions& options = {});

}  // namespace tokenrace
