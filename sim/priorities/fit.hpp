// Fits a priority policy to a net by local search on common random numbers.
#pragma once

#include "engine/net/plan.hpp"
#include "sim/priorities/priority_policy.hpp"
#include "sim/simulator.hpp"

namespace tokenrace::core {

inline constexpr std::uint64_t kDefaultNetTuningBudget = 30'000'000;

struct PriorityFitOptions {
    Memory memory = Memory::keep;
    std::uint64_t seed = 1;                          ///< Not that of any plant.
    std::uint64_t budget = kDefaultNetTuningBudget;  ///< In simulated firings.
    Schedule plan;                                   ///< If there is one, its order and routing are a start.
    std::function<void(double done)> on_progress;
};

struct PriorityFit {
    PriorityPolicy policy;  ///< Empty when nothing clearly beat the race.
    std::uint64_t candidates = 0;
    std::uint64_t work = 0;
    /// Paired runs on numbers that neither the search nor the last selection has seen.
    std::vector<RunResult> fitted_runs, race_runs;
};

/// The same on any number of threads. `net` has a goal and no unknown law.
[[nodiscard]] PriorityFit fit_priorities(const Net& net, const PriorityFitOptions& options);

}  // namespace tokenrace::core
