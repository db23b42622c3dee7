// Long-run, transient and first-passage measures, exactly or by simulation. docs/measures.md says what they
// mean.
#pragma once

#include "tokenrace/simulate.hpp"

namespace tokenrace {

struct Measure {
    /// The comments say what `subject` is.
    enum class Kind {
        mean,  ///< An expression over the marking; for a shop, a figure such as "flow_time" or "saw.blocked".
        throughput,  ///< A transition; for a shop, a job.
        reach,       ///< A condition, for the probability that it comes to hold.
        time_to,     ///< A condition, for the mean time until it holds.
        late,        ///< A time, for the probability that the goal is not reached by then.
    };
    Kind kind = Kind::mean;
    std::string subject;
};

/// `automatic` is exact when it can be, and `rare` for a probability whose event plain runs seldom hit.
enum class MeasureMethod { automatic, exact, simulate, rare };

struct MeasureOptions {
    /// Without any: every place's mean and every throughput; for a shop, throughput, flow time, work in
    /// progress and the use of each resource.
    std::vector<Measure> measures;
    std::optional<double> at;           ///< For means and throughputs: this time, in place of the long run.
    std::optional<double> by;           ///< For `reach`, like the next.
    std::optional<std::string> before;  ///< A condition.
    MeasureMethod method = MeasureMethod::automatic;
    bool illustrations = false;  ///< Repeat a few runs, for `Measurement::courses` and `Measurement::levels`.
    /// For `rare`: an expression that grows towards the event, in place of the derived importance.
    std::optional<std::string> importance;
};

struct Measured {
    /// How a rare event was measured.
    struct Rare {
        /// With `never_hit`, the interval is an upper bound. The last two are proved, and the method is
        /// `exact`.
        enum class Finding { estimated, never_hit, impossible, certain };
        Finding finding = Finding::estimated;
        std::string proof;
        bool splits = false;      ///< Otherwise the runs were plain.
        bool forces = false;      ///< Unlikely events were also sampled by importance.
        std::string importance;   ///< Where it came from, in words.
        bool is_trusted = true;   ///< False when a few repetitions carry most of the weight.
        std::uint64_t trees = 0;  ///< Runs from the start, in all repetitions.
        std::uint64_t pilot_steps = 0;
        /// The steps that plain runs would take for this precision, over those taken, pilots included.
        std::optional<double> gain;

        // With `illustrations`.
        std::vector<std::pair<double, Interval>>
            tail;  ///< For `late`: times, and the probability of a later end.
        std::vector<std::pair<double, std::string>> typical_way;  ///< Times and events.
        std::uint64_t events_before_way = 0;                      ///< Left out, since the plant ran as usual.
    };

    std::string name;  ///< The subject; "late" for that kind.
    Measure::Kind kind = Measure::Kind::mean;
    MeasureMethod method = MeasureMethod::exact;  ///< Never `automatic`.
    /// When exact, `low` and `high` are proven bounds. Otherwise they are the 95% interval. Not finite when
    /// there is no value.
    Interval estimate;
    std::optional<Interval> difference;  ///< In a comparison: this case minus the first, run by run.
    std::optional<double> deadline;      ///< For `late`.
    std::uint64_t runs = 0;
    std::uint64_t states = 0;  ///< Of the chain that was solved.
    std::optional<Rare> rare;
};

struct Measurement {
    /// Shares of the time of all its units, which add up to 1.
    struct Resource {
        std::string name;
        Interval busy, setup, blocked, starved, down, off_shift;
        Interval queue;  ///< The mean number of parts that wait in front of it.
    };
    /// Each run drops from `warm_up` to twice as much, and is then watched for `length`.
    struct Window {
        double warm_up = 0, length = 0;
    };
    /// A measure over time, across runs.
    struct Course {
        std::string name;
        std::vector<std::pair<double, Interval>> points;
    };
    struct Levels {
        std::string name;            ///< A place, or a resource for its queue.
        std::vector<double> shares;  ///< The probability of 0, 1, ... there. The last may stand for more.
    };

    std::vector<Measured> measures;  ///< In the order asked.
    std::vector<Resource> resources;
    std::optional<Window> window;      ///< When a long run was simulated.
    std::uint64_t closed_classes = 0;  ///< When a long run was solved.
    std::uint64_t firings = 0;
    bool precision_met = true;
    ControllerReport controller;
    std::vector<Course> courses;
    std::vector<Levels> levels;
    std::vector<std::string> warnings;
    std::string error;  ///< Why some measure has no value, if one has none.
};

/// `automatic` is `race` here, and `fifo` for a shop. Of `simulation`, `precision` defaults to 0.01 (for
/// `rare`, 0.1), and `max_runs` without it is the number of runs; `runs`, `min_runs`, `deadline`, `max_time`
/// and the options for traces and usage play no part. Throws InputError for a bad option or an undefined
/// value, and NoAnswer for an unstable plant, a trap of immediate transitions, or a limit.
[[nodiscard, gnu::visibility("default")]] Measurement measure(
    const Plant& plant, const MeasureOptions& options = {},
    const AnyController& controller = BuiltInController::automatic, const SimulationOptions& simulation = {});

}  // namespace tokenrace
