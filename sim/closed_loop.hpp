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
    /// A run that has the same one twice will go round for ever, since chance had no say in between.
    struct Moment {
        std::uint64_t chances;
        TransitionId last;
        TimedState state;
        Notes notes;
        std::vector<Time> ages;
        friend bool operator==(const Moment&, const Moment&) = default;
    };
    [[nodiscard]] Moment moment(TransitionId last);

    const Net* net_;
    Controller* controller_;
    RunOptions options_;
    Plant plant_;
    RunWatch watch_;
    bool looks_for_repeats_;  // not where Replay serves, whose results must be the same
    Notes notes_;
};

/// The controller's decision. Throws InputError when it names something other than an enabled move.
[[nodiscard]] Decision checked_decision(const Net& net, Controller& controller, const Situation& situation,
                                        Notes& notes);

}  // namespace tokenrace::core
