#include "tests/reference/checker.hpp"

#include "tests/reference/plain_net.hpp"

namespace tokenrace::test {
namespace {

std::string replay(const core::Net& net, const core::Schedule& firings, bool restart, bool must_reach) {
    Model model = net.model();
    for (const TransitionId t : net.moves()) {
        Timing& timing = model.transitions[t].timing;
        if (timing.law != Law::delay) timing = {Law::delay, {net.scale().units(net.delay(t))}};
    }
    PlainState state = plain_start(model);
    double now = 0;
    for (std::size_t i = 0; i < firings.size(); ++i) {
        const TransitionId t = firings[i].transition;
        const Transition& transition = model.transitions.at(t);
        const std::string step = "step " + std::to_string(i + 1) + ", " + transition.name;
        const double time = net.scale().units(firings[i].time);
        if (!plain_is_allowed(model, state.marking)) return step + ", follows a broken constraint";
        if (time < now) return step + ", goes back in time";
        if (net.role(t) == core::Role::withheld || plain_is_absent(transition))
            return step + ", is not permitted";
        if (plain_degree(transition, state.marking) == 0) return step + ", is not enabled";
        const bool has_clock = !state.calendar[t].empty();
        if (has_clock && now + state.calendar[t].front() > time * (1 + 1e-7)) return step + ", is too early";
        plain_fire(model, state, t, time - now, restart && !has_clock);
        now = time;
    }
    if (must_reach && !plain_is_allowed(model, state.marking)) return "the last marking breaks a constraint";
    if (must_reach && !plain_is_goal(model, state.marking)) return "the last marking is not the goal";
    return "";
}

}  // namespace

std::string trace_fault(const core::Net& net, const core::Schedule& firings, bool restart) {
    return replay(net, firings, restart, false);
}

std::string plan_fault(const core::Net& net, const core::Schedule& plan) {
    return replay(net, plan, false, true);
}

}  // namespace tokenrace::test
