#include "engine/control/mpc.hpp"

#include <fmt/format.h>

#include <numeric>

#include "engine/control/mpc_policy.hpp"
#include "engine/control/timed_controller.hpp"
#include "engine/net/failure_loops.hpp"
#include "engine/search/foreseeing_planner.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

class MpcController final : public Controller {
public:
    MpcController(const Net& net, const MpcOptions& options)
        : net_(&net),
          grain_(options.horizon == kNever ? net.quantum() : std::gcd(net.quantum(), options.horizon)),
          policy_(net, options) {}

    Decision decide(const Situation& situation, Notes& notes) override {
        const MpcPolicy::Step step = policy_.next_step(situation.state, situation.last, notes);
        if (step.transition == kNoTransition) return {kNoTransition, true};
        return {net_->is_move(step.transition) ? step.transition : kNoTransition, false, step.guessed};
    }
    [[nodiscard]] bool is_replayable() const override { return true; }
    [[nodiscard]] Time grain() const override { return grain_; }

private:
    const Net* net_;
    Time grain_;
    MpcPolicy policy_;
};

/// `step`, or a needed uncontrollable transition that is due before it at its mean delay.
TransitionId with_awaited_steps(const Net& net, const TimedState& state, TransitionId step,
                                AwaitingPolicy& awaiting) {
    state.for_each_move([&](TransitionId t, Time wait) {
        if (!net.is_move(t) && wait < state.wait_for(step) && awaiting.is_needed(state.marking, t)) step = t;
    });
    return step;
}

std::string failure_at(std::size_t firings, std::size_t max_states) {
    if (firings == 0) {
        return "the goal is unreachable: the initial marking is forbidden (failure -2 of Algorithm 3)";
    }
    return fmt::format(
        "mpc found no way on after {} firings, within the limit of {} states (failure -1 of Algorithm 3); "
        "raise --max-states or --depth",
        firings, max_states);
}

/// Failures that only hold work up leave nothing to count on.
bool looks_ahead_in_time(const Net& net, const MpcOptions& options) {
    return needs_foresight(net) ||
           (options.await && !without_failures(net, find_failure_loops(net)).uncontrollables().empty());
}

}  // namespace

PlanResult plan_with_mpc(const Net& net, const MpcOptions& options) {
    if (looks_ahead_in_time(net, options)) return plan_by_windows(net, options);
    const Net awaiting = awaiting_net(net);
    MpcPolicy policy(net, options);
    Calendar calendar(awaiting);
    TimedState state = fresh_state(awaiting, net.initial_marking());
    TimedState seen;  // what the controller would see of it
    Notes notes;
    PlanResult result;
    while (net.satisfies_constraints(state.marking) && result.plan.size() <= options.max_states) {
        throw_if_interrupted();
        result.found = net.is_goal(state.marking);
        if (result.found) break;
        seen = state;
        std::erase_if(seen.clocks, [&](const Clock& clock) { return !net.is_move(clock.transition); });
        const TransitionId last = result.plan.empty() ? kNoTransition : result.plan.back().transition;
        const MpcPolicy::Step step = policy.next_step(seen, last, notes);
        if (step.transition == kNoTransition) break;
        const TransitionId t = step.needs_help
                                   ? with_awaited_steps(net, state, step.transition, policy.awaiting())
                                   : step.transition;
        const Time wait = state.wait_for(t);
        if (makespan(result.plan) + wait >= kNever)
            throw NoAnswer("the plan is longer than the limit on time");
        result.plan.push_back({t, makespan(result.plan) + wait});
        calendar.fire(state, t, wait, seen);
        std::swap(state, seen);
    }
    result.expanded = policy.lookahead().expanded();
    result.optimal = result.found && makespan(result.plan) == 0;
    if (!result.found) {
        result.reason = failure_at(result.plan.size(), options.max_states);
        result.plan.clear();
    }
    // A repair or a chance branch that the goal does not need fires all the same.
    if (!review_plan(net, result.plan).is_preempted) return result;
    result.plan = follow_guide(net, result.plan);
    result.optimal = false;
    return result.plan.empty() ? plan_by_windows(net, options) : result;
}

std::unique_ptr<Controller> make_mpc_on_markings(const Net& net, const MpcOptions& options) {
    return std::make_unique<MpcController>(net, options);
}

std::unique_ptr<Controller> make_mpc_controller(const Net& net, const MpcOptions& options) {
    auto on_markings = make_mpc_on_markings(net, options);
    if (!looks_ahead_in_time(net, options)) return on_markings;
    return make_timed_controller(net, options, {}, std::move(on_markings));
}

}  // namespace tokenrace::core
