#include "sim/rollout/course.hpp"

namespace tokenrace::core {
namespace {

/// Idle machines may fail and recover for ever, so a hold outlasts only this many firings with no other work.
constexpr std::int64_t kMostIdleWaits = 24;

}  // namespace

CoursePolicy::CoursePolicy(const Net& net, std::unique_ptr<Controller> base)
    : net_(&net), base_(std::move(base)), race_(net), contested_(net.transition_count()) {
    std::vector<int> takers(net.place_count());
    for (const TransitionId t : net.moves()) {
        for (const Arc& arc : net.inputs(t)) ++takers[arc.place];
    }
    for (const TransitionId t : net.moves()) {
        contested_[t] =
            std::ranges::any_of(net.inputs(t), [&](const Arc& arc) { return takers[arc.place] > 1; });
    }
}

bool CoursePolicy::are_rivals(TransitionId a, TransitionId b) const {
    return contested_[a] && contested_[b] && std::ranges::any_of(net_->inputs(a), [&](const Arc& arc) {
               return std::ranges::binary_search(net_->inputs(b), arc.place, {}, &Arc::place);
           });
}

void CoursePolicy::release(const Situation& situation, Course& course) const {
    std::erase_if(course.holds, [&](const HeldMove& hold) {
        if (hold.lasting) return false;
        return are_rivals(hold.move, situation.last) ||
               (hold.in_favour_of != kNoTransition &&
                !net_->enabled(hold.in_favour_of, situation.state.marking));
    });
}

Decision CoursePolicy::decide(const Situation& situation, Course& course) {
    const auto hold_on = [&](TransitionId t) { return std::ranges::find(course.holds, t, &HeldMove::move); };
    const auto is_held = [&](TransitionId t) { return hold_on(t) != course.holds.end(); };
    if (base_) {
        Decision decision = base_->decide(situation, course.base_notes);
        if (!is_held(decision.transition)) return decision;
        TransitionId instead = hold_on(decision.transition)->in_favour_of;
        if (situation.state.wait_for(instead) == kNever) instead = race_.choose(situation.state, is_held);
        if (instead != kNoTransition) decision.transition = instead;
        return decision;
    }
    const TransitionId move = race_.choose(situation.state, is_held);
    if (move != kNoTransition || situation.state.clocks.empty()) {
        course.idle_waits = 0;
        return {move};
    }
    if (++course.idle_waits <= kMostIdleWaits &&
        net_->any_enabled(net_->uncontrollables(), situation.state.marking)) {
        return {};
    }
    course.holds.clear();
    course.idle_waits = 0;
    return {race_.choose(situation.state, is_held)};
}

}  // namespace tokenrace::core
