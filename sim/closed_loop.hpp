#pragma once

#include "sim/ending.hpp"
#include "sim/plant.hpp"

namespace tokenrace::core {

/// Runs in which a controller is asked after every firing.
class ClosedLoop {
public:
    /// `net` and `controller` must outlive this.
    ClosedLoop(const Net& net, Controller& controller, const RunOptions& options);

    /// Appends the firings to `trace` unless it is null.
    [[nodiscard]] RunResult run(std::uint64_t number, Schedule* trace);

private:
    const Net* net_;
    Controller* controller_;
    RunOptions options_;
    Plant plant_;
    RunWatch watch_;
    Notes notes_;
};

/// The controller's decision. Throws InputError when it names something other than an enabled move.
[[nodiscard]] Decision checked_decision(const Net& net, Controller& controller, const Situation& situation,
                                        Notes& notes);

}  // namespace tokenrace::core
