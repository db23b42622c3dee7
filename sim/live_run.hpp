// A controller beside a real plant, which reports its firings.
#pragma once

#include <optional>

#include "sim/net/net_run.hpp"

namespace tokenrace::core {

struct Advice {
    Decision decision;
    Time due = 0;                    ///< When the decision's transition may fire.
    std::optional<Outcome> outcome;  ///< Set once the run is over.
};

class LiveRun {
public:
    /// Starts at time 0 from the initial marking. A null `controller` stands for the race.
    /// `net` must outlive this.
    LiveRun(const Net& net, std::unique_ptr<Controller> controller, Memory memory, std::uint64_t seed);

    /// Takes in that `t` fired at `time`. A move may be late, and need not be the one advised.
    /// Throws InputError when the net does not allow the firing. Whatever it throws, nothing has changed.
    void observe(TransitionId t, Time time);

    [[nodiscard]] const Advice& advice() const { return advice_; }
    [[nodiscard]] Time now() const { return run_.now(); }

private:
    void check(TransitionId t, Time time) const;

    NetRun run_;
    Advice advice_;
};

}  // namespace tokenrace::core
