// What if: several cases of a plant, simulated on the same random numbers.
#pragma once

#include "tokenrace/simulate.hpp"

namespace tokenrace {

/// One plant under one controller.
struct Case {
    std::string label;
    Plant plant;
    AnyController controller = BuiltInController::automatic;
    /// In place of the comparison's. The number of runs, the seed and the objective stay those of the
    /// comparison.
    std::optional<SimulationOptions> options = {};
};

struct CaseComparison {
    /// What was changed in the first case to make one that might be better.
    struct Improvement {
        enum class Kind {
            unit,     ///< A unit more of a resource, or a token more in a place.
            repairs,  ///< Twice as fast.
            shift,    ///< Eight hours more after each working day.
            speed,    ///< Of a net's transition: twice as fast.
        };
        Kind kind = Kind::unit;
        std::string resource;
    };
    struct Entry {
        std::string label;
        /// The mean, over the runs that reached the goal. Empty when none did, and `simulation.error` then
        /// says why.
        std::optional<Interval> objective;
        /// This case minus the first, over the `paired_runs` in which both reached the goal.
        std::optional<Interval> difference;
        std::uint64_t paired_runs = 0;
        std::optional<Improvement> improvement;
        Simulation simulation;
    };

    std::optional<Objective> objective;  ///< Empty for nets, where it is the duration.
    /// As they were given, and then the improvements, the one that gains most first.
    std::vector<Entry> cases;
    /// The resource of the first improvement, if the interval of its difference lies below 0.
    std::optional<std::string> bottleneck;
    std::vector<std::string> warnings;
};

/// The cases must be all shops or all nets. Throws InputError for a bad case, and NoAnswer when the first
/// cannot be run.
[[nodiscard, gnu::visibility("default")]] CaseComparison compare(const std::vector<Case>& cases,
                                                                 const SimulationOptions& options = {});

/// Compares `plant` with each improvement of each of its resources. For a shop, `automatic` is here its best
/// dispatching rule.
[[nodiscard, gnu::visibility("default")]] CaseComparison compare_improvements(
    const Plant& plant, const AnyController& controller = BuiltInController::automatic,
    const SimulationOptions& options = {});

}  // namespace tokenrace
