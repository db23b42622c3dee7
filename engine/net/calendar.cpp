#include "engine/net/calendar.hpp"

namespace tokenrace::core {
namespace {

void append_entries(std::vector<Clock>& clocks, TransitionId t, Tokens count, Time remaining) {
    if (count <= 0) return;
    if (!clocks.empty() && clocks.back().transition == t && clocks.back().remaining == remaining) {
        clocks.back().count += count;
    } else {
        clocks.push_back({t, count, remaining});
    }
}

void start_all_clocks(const Net& net, TimedState& state) {
    state.clocks.clear();
    for (const TransitionId t : net.moves()) {
        append_entries(state.clocks, t, net.degree(t, state.marking), net.delay(t));
    }
}

}  // namespace

TimedState fresh_state(const Net& net, MarkingView marking) {
    TimedState state{Marking(marking.begin(), marking.end()), {}};
    start_all_clocks(net, state);
    return state;
}

void merge_equal_clocks(std::vector<Clock>& clocks) {
    std::size_t kept = 0;
    for (const Clock& clock : clocks) {
        Clock* last = kept > 0 ? &clocks[kept - 1] : nullptr;
        if (last != nullptr && last->transition == clock.transition && last->remaining == clock.remaining) {
            last->count += clock.count;
        } else {
            clocks[kept++] = clock;
        }
    }
    clocks.resize(kept);
}

void Calendar::fire(const TimedState& from, TransitionId t, Time wait, TimedState& to) {
    const Net& net = *net_;
    to.marking = from.marking;
    net.fire(t, to.marking);
    if (memory_ == Memory::restart && net.is_uncontrollable(t)) {
        start_all_clocks(net, to);
        return;
    }
    midway_ = from.marking;
    net.take_inputs(t, midway_);

    to.clocks.clear();
    auto clock = from.clocks.begin();
    const auto end = from.clocks.end();
    const auto left = [&] { return std::max<Time>(clock->remaining - wait, 0); };
    const auto carry_clocks_before = [&](TransitionId next) {
        for (; clock != end && clock->transition < next; ++clock) {
            append_entries(to.clocks, clock->transition, clock->count, left());
        }
    };
    for (const TransitionId touched : net.affected(t)) {
        if (!net.is_move(touched)) continue;
        carry_clocks_before(touched);
        const Tokens degree = net.degree(touched, to.marking);
        Tokens kept = 0;
        if (clock != end && clock->transition == touched) {
            const bool skips_midway = degree == 0 || net.role(touched) == Role::constant;
            const Tokens room = skips_midway ? degree : std::min(degree, net.midway_degree(touched, midway_));
            Tokens spent = touched == t ? 1 : 0;
            for (; clock != end && clock->transition == touched; ++clock, spent = 0) {
                const Tokens count = std::min(clock->count - spent, room - kept);
                append_entries(to.clocks, touched, count, left());
                kept += count;
            }
        }
        append_entries(to.clocks, touched, degree - kept, net.delay(touched));
    }
    carry_clocks_before(kNoTransition);
}

}  // namespace tokenrace::core
