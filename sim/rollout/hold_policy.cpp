#include "sim/rollout/hold_policy.hpp"

namespace tokenrace::core {
namespace {

/// Idle machines may fail and recover for ever, so a hold outlasts only this many firings with no other work.
constexpr std::int64_t kMostIdleWaits = 24;

}  // namespace

HoldPolicy::HoldPolicy(const Net& net, std::unique_ptr<Controller> base)
    : net_(&net),
      base_(std::move(base)),
      compiled_(std::make_unique<RunNet>(net)),
      ties_(*compiled_),
      contested_(net.transition_count()) {
    std::vector<int> takers(net.place_count());
    for (const TransitionId t : net.moves()) {
        for (const Arc& arc : net.inputs(t)) ++takers[arc.place];
    }
    for (const TransitionId t : net.moves()) {
        contested_[t] =
            std::ranges::any_of(net.inputs(t), [&](const Arc& arc) { return takers[arc.place] > 1; });
    }
}

bool HoldPolicy::are_rivals(TransitionId a, TransitionId b) const {
    return contested_[a] && contested_[b] && std::ranges::any_of(net_->inputs(a), [&](const Arc& arc) {
               return std::ranges::binary_search(net_->inputs(b), arc.place, {}, &Arc::place);
           });
}

void HoldPolicy::release(const Situation& situation, Action& action) const {
    std::erase_if(action.holds, [&](const HeldMove& hold) {
        if (hold.lasting) return false;
        return are_rivals(hold.move, situation.last) ||
               (hold.in_favour_of != kNoTransition &&
                !net_->enabled(hold.in_favour_of, situation.state.marking));
    });
}

TransitionId HoldPolicy::race(const TimedState& state, const Action& action) {
    const auto is_held = [&](TransitionId t) {
        return std::ranges::count(action.holds, t, &HeldMove::move) > 0;
    };
    find_first_due(state, is_held, tied_);
    return ties_.settle_tie(tied_, state.marking);
}

Decision HoldPolicy::decide(const Situation& situation, Action& action) {
    const auto hold_on = [&](TransitionId t) { return std::ranges::find(action.holds, t, &HeldMove::move); };
    if (base_) {
        Decision decision = base_->decide(situation, action.base_notes);
        if (hold_on(decision.transition) == action.holds.end()) return decision;
        TransitionId instead = hold_on(decision.transition)->in_favour_of;
        if (situation.state.wait_for(instead) == kNever) instead = race(situation.state, action);
        if (instead != kNoTransition) decision.transition = instead;
        return decision;
    }
    const TransitionId move = race(situation.state, action);
    if (move != kNoTransition || situation.state.clocks.empty()) {
        action.idle_waits = 0;
        return {move};
    }
    if (++action.idle_waits <= kMostIdleWaits &&
        net_->any_enabled(net_->uncontrollables(), situation.state.marking)) {
        return {};
    }
    action.holds.clear();
    action.idle_waits = 0;
    return {race(situation.state, action)};
}

}  // namespace tokenrace::core
