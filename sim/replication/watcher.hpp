// Replications of a net whose firings someone looks through.
#pragma once

#include "sim/simulator.hpp"

namespace tokenrace::core {

/// One object serves one thread.
class FiringWatcher {
public:
    FiringWatcher() = default;
    FiringWatcher(const FiringWatcher&) = delete;
    FiringWatcher& operator=(const FiringWatcher&) = delete;
    virtual ~FiringWatcher() = default;

    /// After each run. It may give `result` an objective.
    virtual void see(const Schedule& firings, RunResult& result) = 0;
    /// Its sums lie after those of `Usage`.
    virtual void move_totals_to(Totals& totals) = 0;
};

using WatcherFactory = std::function<std::unique_ptr<FiringWatcher>()>;

/// As `simulators_for`, but not in lanes unless `watchers` is empty.
[[nodiscard]] SimulatorFactory watched_simulators(std::shared_ptr<const Net> net,
                                                  ControllerFactory controller, const RunOptions& options,
                                                  WatcherFactory watchers);

}  // namespace tokenrace::core
