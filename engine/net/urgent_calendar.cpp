#include "engine/net/urgent_calendar.hpp"

#include "engine/net/constants.hpp"

namespace tokenrace::core {
namespace {

/// An instant that passes through more states than this counts as a draw.
constexpr std::size_t kMostStatesOfInstant = 2000;

/// What a firing can do to another transition's degree.
constexpr std::uint8_t kRaisesDegree = 1;
constexpr std::uint8_t kLowersDegree = 2;

Tokens arc_weight(std::span<const Arc> arcs, PlaceId p) {
    const auto found = std::ranges::lower_bound(arcs, p, {}, &Arc::place);
    return found != arcs.end() && found->place == p ? found->weight : 0;
}

}  // namespace

UrgentCalendar::UrgentCalendar(const Net& net, Memory memory)
    : net_(&net),
      memory_(memory),
      calendar_(net),
      is_branch_(find_chance_branches(net)),
      effects_(net.transition_count()) {}

void UrgentCalendar::fire(const TimedState& from, TransitionId t, Time wait, TimedState& to) {
    calendar_.fire(from, t, wait, to);
    if (memory_ == Memory::keep || net_->role(t) == Role::controllable) return;
    restarted_.clear();
    for (const Clock& clock : to.clocks) {
        if (net_->role(clock.transition) != Role::controllable) {
            restarted_.push_back(clock);
        } else if (!restarted_.empty() && restarted_.back().transition == clock.transition) {
            restarted_.back().count += clock.count;
        } else {
            restarted_.push_back({clock.transition, clock.count, net_->delay(clock.transition)});
        }
    }
    to.clocks.swap(restarted_);
}

Time UrgentCalendar::next_due(const TimedState& state) const {
    Time due = kNever;
    for (const Clock& clock : state.clocks) {
        if (net_->role(clock.transition) == Role::constant) due = std::min(due, clock.remaining);
    }
    return due;
}

std::vector<TransitionId> UrgentCalendar::due_after(const TimedState& state, Time wait) const {
    std::vector<TransitionId> due;
    state.for_each_move([&](TransitionId t, Time own) {
        if (own == wait && net_->role(t) == Role::constant) due.push_back(t);
    });
    return due;
}

void UrgentCalendar::list_offers(const TimedState& state, std::vector<Offer>& offers, bool every_order) {
    const Time due = next_due(state);
    offers.clear();
    state.for_each_move([&](TransitionId t, Time wait) {
        if (wait < due || (wait == due && net_->role(t) == Role::constant))
            offers.push_back({wait, t, is_branch_[t]});
    });
    std::ranges::sort(offers);
    if (offers.size() < 2 || offers[offers.size() - 2].wait != due) return;

    std::vector<TransitionId> contenders = due_after(state, due);
    offers.resize(offers.size() - contenders.size());
    keep_contenders(*net_, contenders);
    Orders orders;
    const bool is_draw = contenders.size() > 1 && !end_alike(state, due, orders);
    if (!is_draw && !every_order) {
        const auto plain = std::ranges::find_if(contenders, [&](TransitionId t) { return !is_branch_[t]; });
        contenders.assign(1, TransitionId{plain != contenders.end() ? *plain : contenders.front()});
    }
    for (const TransitionId t : contenders) offers.push_back({due, t, is_draw || is_branch_[t]});
}

// The clocks of awaited moves are a planner's guesses, and no part of the plant's state.
UrgentCalendar::Key UrgentCalendar::key_of(const TimedState& state) const {
    Key key(state.marking.begin(), state.marking.end());
    for (const auto& [t, count, remaining] : state.clocks) {
        if (net_->role(t) != Role::awaited) key.insert(key.end(), {t, count, remaining});
    }
    return key;
}

/// Whether the run cannot end midway through `due` in one order and go on in another.
bool UrgentCalendar::leave_the_end_alone(std::span<const TransitionId> due, MarkingView marking) const {
    const auto changes = [&](PlaceId p, auto matters) {
        return std::ranges::any_of(due,
                                   [&](TransitionId t) { return matters(arc_weight(net_->changes(t), p)); });
    };
    const auto at_all = [](Tokens change) { return change != 0; };
    for (const Constraint& constraint : net_->model().constraints) {
        if (std::ranges::any_of(constraint.terms,
                                [&](const Arc& term) { return changes(term.place, at_all); }))
            return false;
    }
    if (net_->goal_kind() != Goal::Kind::exactly) {
        return std::ranges::none_of(net_->model().goal.tokens, [&](const Arc& term) {
            return changes(term.place, [](Tokens change) { return change < 0; });
        });
    }
    for (PlaceId p = 0; p < marking.size(); ++p) {
        if (marking[p] != net_->goal_marking()[p] && !changes(p, at_all)) return true;
    }
    return false;
}

/// Sound, not complete: none of `due` hinders another or sets off a further one, and no transition both
/// gains and loses degree by them.
bool UrgentCalendar::plainly_commute(std::span<const TransitionId> due, MarkingView marking) {
    const Net& net = *net_;
    if (!leave_the_end_alone(due, marking)) return false;
    std::vector<TransitionId> touched;
    for (const TransitionId t : due) {
        for (const auto arcs : {net.inputs(t), net.outputs(t)}) {
            for (const Arc& arc : arcs) {
                const Tokens change = arc_weight(net.changes(t), arc.place);
                const bool takes = arc_weight(net.inputs(t), arc.place) > 0;
                for (const TransitionId other : net.watchers(arc.place)) {
                    if (!net.is_move(other)) continue;
                    const bool inhibits = arc_weight(net.inhibitors(other), arc.place) > 0;
                    touched.push_back(other);
                    if (change > 0 || (inhibits && change < 0)) effects_[other] |= kRaisesDegree;
                    if (other != t && (takes || inhibits)) effects_[other] |= kLowersDegree;
                }
            }
        }
    }
    const auto is_upset = [&](TransitionId t) {
        const bool is_raised = (effects_[t] & kRaisesDegree) != 0;
        const bool is_lowered = (effects_[t] & kLowersDegree) != 0;
        if (is_raised && (is_lowered || (net.role(t) == Role::constant && net.delay(t) == 0))) return true;
        const bool has_side_arcs = !net.reads(t).empty() || !net.inhibitors(t).empty();
        return std::ranges::binary_search(due, t) && (is_lowered || (is_raised && has_side_arcs));
    };
    const bool commute = std::ranges::none_of(touched, is_upset);
    for (const TransitionId t : touched) effects_[t] = 0;
    return commute;
}

/// Whether every order of the constants that are due `wait` after `state` ends the instant as `orders.end`
/// says. An order that can go round for ever does not.
bool UrgentCalendar::end_alike(const TimedState& state, Time wait, Orders& orders) {
    const auto ends_as = [&](const Key& end) {
        if (!orders.end) orders.end = end;
        return orders.end == end;
    };
    std::vector<TransitionId> due = due_after(state, wait);
    if (plainly_commute(due, state.marking)) {
        if (orders.is_finished.empty()) return true;
        keep_contenders(*net_, due);
        due.resize(1);
    }
    keep_contenders(*net_, due);
    TimedState next;
    for (const TransitionId t : due) {
        fire(state, t, wait, next);
        bool is_alike = false;
        if (!net_->satisfies_constraints(next.marking)) {
            is_alike = ends_as({-1});
        } else if (net_->is_goal(next.marking)) {
            is_alike = ends_as({-2});
        } else if (next_due(next) > 0) {
            is_alike = ends_as(key_of(next));
        } else if (const auto [entry, is_new] = orders.is_finished.emplace(key_of(next), false); is_new) {
            is_alike = entry->second =
                orders.is_finished.size() <= kMostStatesOfInstant && end_alike(next, 0, orders);
        } else {
            is_alike = entry->second;
        }
        if (!is_alike) return false;
    }
    return true;
}

}  // namespace tokenrace::core
