#include "engine/net/plan.hpp"

#include <fmt/format.h>

#include "engine/net/calendar.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

Schedule earliest_schedule(const Net& net, std::span<const TransitionId> sequence) {
    Calendar calendar(net);
    TimedState state = fresh_state(net, net.initial_marking());
    TimedState next;
    Schedule schedule;
    for (const TransitionId t : sequence) {
        if (!net.is_move(t) || !net.enabled(t, state.marking)) {
            throw InputError(fmt::format(
                "step {} of the sequence, '{}', {}", schedule.size() + 1, net.name(t),
                net.is_move(t) ? "is not enabled there" : "is not one that the controller may fire"));
        }
        const Time wait = state.wait_for(t);
        if (makespan(schedule) + wait >= kNever) throw NoAnswer("the plan runs past the limit on time");
        schedule.push_back({t, makespan(schedule) + wait});
        calendar.fire(state, t, wait, next);
        std::swap(state, next);
    }
    return schedule;
}

bool has_awaited_steps(const Net& plant, const Schedule& plan) {
    return std::ranges::any_of(plan,
                               [&](const Firing& step) { return plant.is_uncontrollable(step.transition); });
}

}  // namespace tokenrace::core
