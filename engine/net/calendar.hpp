// The calendar rule: Algorithm 1 of Lefebvre (2017), as docs/semantics.md states it.
#pragma once

#include <vector>

#include "engine/net/net.hpp"

namespace tokenrace::core {

/// `count` equal calendar entries of one move.
struct Clock {
    TransitionId transition = 0;
    Tokens count = 1;
    Time remaining = 0;
    friend bool operator==(const Clock&, const Clock&) = default;
};

struct TimedState {
    Marking marking;
    /// Sorted by transition, then by remaining time, with no two alike. Exactly the enabled moves appear.
    std::vector<Clock> clocks;
    friend bool operator==(const TimedState&, const TimedState&) = default;

    /// The smallest entry of `t`; kNever when it has none.
    [[nodiscard]] Time wait_for(TransitionId t) const {
        const auto found = std::ranges::lower_bound(clocks, t, {}, &Clock::transition);
        return found != clocks.end() && found->transition == t ? found->remaining : kNever;
    }

    /// Calls `visit(transition, wait)` for each enabled move, in declaration order.
    template <class Visit>
    void for_each_move(Visit visit) const {
        TransitionId previous = kNoTransition;
        for (const Clock& clock : clocks) {
            if (clock.transition != previous) visit(clock.transition, clock.remaining);
            previous = clock.transition;
        }
    }
};

/// What an uncontrollable firing does to the controllable clocks.
enum class Memory : std::uint8_t { keep, restart };

/// The state at `marking` in which every clock is at its full delay.
[[nodiscard]] TimedState fresh_state(const Net& net, MarkingView marking);

/// Restores the order of `TimedState::clocks` after a change that made neighbours equal.
void merge_equal_clocks(std::vector<Clock>& clocks);

/// Applies firings to timed states. Holds scratch space, so each thread needs its own.
class Calendar {
public:
    explicit Calendar(const Net& net, Memory memory = Memory::keep) : net_(&net), memory_(memory) {}

    /// Sets `to`, which must not be `from`, to the state after the enabled transition `t` fires `wait`
    /// later. `t` may be a move or uncontrollable. Allocates nothing once `to` has grown.
    void fire(const TimedState& from, TransitionId t, Time wait, TimedState& to);

private:
    const Net* net_;
    Memory memory_;
    Marking midway_;
};

}  // namespace tokenrace::core
