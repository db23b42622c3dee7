// The formulas for a plan's risk, each beside the experiment that it describes.
#pragma once

#include "tokenrace/plan.hpp"

namespace tokenrace {

struct RiskOptions {
    Scenario scenario = Scenario::nominal;
    std::optional<std::string> sequence;  ///< Transitions between spaces or commas. Empty: the `mpc` plan.
    std::uint64_t runs = 10'000;
    std::uint64_t seed = 1;
    SearchOptions search;
    std::optional<int> threads;
    Checkpointing checkpoint;
    Listener listener;
};

struct RiskTrial {
    std::vector<Step> firings;
    double makespan = 0;
    Risk formulas;
    std::uint64_t runs = 0;
    std::optional<Interval> simulated;              ///< With fixed waits. Empty under an unknown law.
    std::optional<Interval> simulated_exponential;  ///< With the waits that Proposition 1 assumes.
    std::vector<std::string> warnings;
};

/// Throws InputError for a bad option, and NoAnswer when `mpc` finds no plan.
[[nodiscard, gnu::visibility("default")]] RiskTrial try_risk(const Plant& plant,
                                                             const RiskOptions& options = {});

}  // namespace tokenrace
