#include "engine/control/awaiting.hpp"

namespace tokenrace::core {
namespace {

/// How many markings that the plant can reach by itself are searched for progress.
constexpr StateId kMostMarkingsAwaited = 200;

}  // namespace

AwaitingPolicy::AwaitingPolicy(const Net& net, Prospects& prospects)
    : net_(&net), prospects_(&prospects), cost_function_(net), costs_(net.place_count()) {}

std::optional<Cost> AwaitingPolicy::cost_at(MarkingView marking) {
    costs_.clear_if_full();
    KnownCost& known = costs_[costs_.id_of(marking)];
    if (!known.is_known) known = {true, cost_function_(marking)};
    return known.cost;
}

AwaitingPolicy::Effect AwaitingPolicy::effect_of(MarkingView marking, TransitionId t) {
    next_.assign(marking.begin(), marking.end());
    net_->fire(t, next_);
    const std::optional<std::int64_t> left = prospects_->aided().firings_left(next_);
    const std::optional<Cost> before = cost_at(marking);
    const std::optional<Cost> after = left ? cost_at(next_) : std::nullopt;
    if (!before || !after || after->awaited + (net_->is_move(t) ? 0 : 1) > before->awaited) return {};
    return {after->time + net_->delay(t) - before->time, left < prospects_->aided().firings_left(marking)};
}

bool AwaitingPolicy::is_on_route(const Effect& effect, TransitionId t) const {
    return effect.extra_cost <= 0 && (effect.shortens || net_->delay(t) > 0);
}

bool AwaitingPolicy::is_needed(MarkingView marking, TransitionId t) {
    return is_on_route(effect_of(marking, t), t) && next_reaches_goal() == Verdict::yes;
}

// The first of the uncontrollable firings that lead soonest to a marking nearer the goal.
TransitionId AwaitingPolicy::worth_waiting_for(MarkingView marking) {
    GoalSearch& search = prospects_->aided();
    const std::optional<std::int64_t> left = search.firings_left(marking);
    MarkingTable<TransitionId> first_steps(net_->place_count());
    first_steps.id_of(marking);
    for (StateId id = 0; id < first_steps.size() && first_steps.size() < kMostMarkingsAwaited; ++id) {
        first_steps.load(id, next_);
        for (const TransitionId t : net_->uncontrollables()) {
            if (!net_->enabled(t, next_)) continue;
            net_->fire(t, next_);
            const TransitionId first = id == 0 ? t : first_steps[id];
            if (const std::optional<std::int64_t> then = search.firings_left(next_)) {
                if (then < left && next_reaches_goal() == Verdict::yes) return first;
                const StateId known = first_steps.size();
                if (first_steps.id_of(next_) == known) first_steps[known] = first;
            }
            net_->unfire(t, next_);
        }
    }
    return kNoTransition;
}

// As far as the first marking that needs fewer firings.
void AwaitingPolicy::follow_way_to_goal(MarkingView marking) {
    GoalSearch& search = prospects_->aided();
    const std::optional<std::int64_t> left = search.firings_left(marking);
    next_.assign(marking.begin(), marking.end());
    for (const TransitionId t : search.way_to_goal(marking)) {
        advice_.steps.push_back(t);
        net_->fire(t, next_);
        if (search.firings_left(next_) < left) break;
    }
}

// The least wasteful transition that is not known to be a dead branch.
void AwaitingPolicy::guess(const TimedState& state) {
    advice_.guessed = true;
    std::pair<bool, Time> least_waste;
    for (const auto transitions : {net_->moves(), net_->uncontrollables()}) {
        for (const TransitionId t : transitions) {
            if (!net_->enabled(t, state.marking)) continue;
            const Effect effect = effect_of(state.marking, t);
            const std::pair waste{!effect.shortens, effect.extra_cost};
            if ((advice_.steps.empty() || waste < least_waste) && next_reaches_goal() != Verdict::no) {
                advice_.steps.assign(1, t);
                least_waste = waste;
            }
        }
    }
}

const AwaitingPolicy::Advice& AwaitingPolicy::advise(const TimedState& state, bool on_detour) {
    advice_.steps.clear();
    advice_.is_detour = advice_.guessed = false;
    const Marking& marking = state.marking;
    if (!prospects_->aided().firings_left(marking)) return advice_;

    due_.clear();
    state.for_each_move([&](TransitionId t, Time wait) { due_.emplace_back(wait, t); });
    std::ranges::sort(due_);
    const auto take_first_move = [&](auto suits) {
        for (const auto& [wait, t] : due_) {
            if (suits(effect_of(marking, t), t) && next_reaches_goal() == Verdict::yes) {
                advice_.steps.push_back(t);
                return true;
            }
        }
        return false;
    };
    if (take_first_move([&](const Effect& effect, TransitionId t) {
            return is_on_route(effect, t) && (effect.shortens || !on_detour);
        })) {
        return advice_;
    }
    if (const TransitionId awaited = worth_waiting_for(marking); awaited != kNoTransition) {
        advice_.is_detour = take_first_move([&](const Effect& effect, TransitionId) {
            return effect.shortens && effect.extra_cost <= net_->delay(awaited);
        });
        if (!advice_.is_detour) advice_.steps.push_back(awaited);
        return advice_;
    }
    const Verdict verdict = prospects_->aided().reaches_goal(marking, Effort::full);
    if (verdict == Verdict::yes) follow_way_to_goal(marking);
    if (verdict == Verdict::unknown) guess(state);
    advice_.is_detour = true;
    return advice_;
}

}  // namespace tokenrace::core
