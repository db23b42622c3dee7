// The race's choice, outside a simulator.
#pragma once

#include <vector>

#include "engine/net/calendar.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {

/// Draws ties as a race of exponential clocks, one for each move, and keeps what is left of the losers'. That
/// gives each move its weight, and two runs with one seed go on agreeing after their states have parted.
class RaceOrder {
public:
    explicit RaceOrder(const Net& net) : net_(&net), draws_(net.transition_count()) {}

    void reseed(std::uint64_t seed) {
        seed_ = seed;
        ++epoch_;
    }

    /// The move due first among those that `is_held` leaves; kNoTransition when there is none.
    template <class IsHeld>
    [[nodiscard]] TransitionId choose(const TimedState& state, IsHeld is_held) {
        Time soonest = kNever;
        tied_.clear();
        state.for_each_move([&](TransitionId t, Time wait) {
            if (wait > soonest || is_held(t)) return;
            if (wait < soonest) tied_.clear();
            soonest = wait;
            tied_.push_back(t);
        });
        return tied_.empty() ? kNoTransition : tied_.size() == 1 ? tied_[0] : settle_tie();
    }

private:
    struct Draw {
        std::uint64_t epoch = 0;  // stale unless it is the present one
        std::uint64_t seed = 0;
        double left = 0;
    };

    [[nodiscard]] TransitionId settle_tie();
    void redraw(TransitionId t);

    const Net* net_;
    std::uint64_t seed_ = 0;
    std::uint64_t epoch_ = 1;
    std::vector<Draw> draws_;
    std::vector<TransitionId> tied_;
};

}  // namespace tokenrace::core
