#include "engine/search/search_space.hpp"

#include <numeric>

#include "engine/net/constants.hpp"

namespace tokenrace::core {
namespace {

TimedState with_clocks_of(const Net& net, const TimedState& given) {
    TimedState state = fresh_state(net, given.marking);
    std::erase_if(state.clocks,
                  [&](const Clock& clock) { return given.wait_for(clock.transition) < kNever; });
    for (const Clock& clock : given.clocks) {
        if (net.is_move(clock.transition)) state.clocks.push_back(clock);
    }
    std::ranges::stable_sort(state.clocks, {}, &Clock::transition);
    return state;
}

}  // namespace

std::vector<std::int64_t> awaited_flags(const Net& net) {
    const std::vector<bool> is_branch = find_chance_branches(net);
    std::vector<std::int64_t> flags(net.transition_count());
    for (const TransitionId t : net.moves()) flags[t] = net.role(t) == Role::awaited || is_branch[t] ? 1 : 0;
    return flags;
}

SearchSpace::SearchSpace(const Net& net, const TimedState& start, std::int64_t most_awaited, Memory memory,
                         std::shared_ptr<const NetStructure> structure)
    : net_(&net),
      memory_(memory),
      structure_(structure ? std::move(structure) : std::make_shared<const NetStructure>(net, start.marking)),
      foresees_(std::ranges::any_of(structure_->moves(),
                                    [&](TransitionId t) { return net.role(t) == Role::constant; })),
      start_{with_clocks_of(net, start), 0, {}},
      most_awaited_(most_awaited),
      quantum_(net.quantum()),
      kinds_(net.transition_count(), Kind::other) {
    for (const Clock& clock : start_.timed.clocks) quantum_ = std::gcd(quantum_, clock.remaining);
    if (!foresees_) classify_moves();
}

void SearchSpace::classify_moves() {
    std::vector<bool> is_watched(net().place_count());  // by an inhibitor arc or a constraint
    std::vector<bool> is_read(net().place_count());
    for (const TransitionId t : structure_->moves()) {
        for (const Arc& arc : net().inhibitors(t)) is_watched[arc.place] = true;
        for (const Arc& arc : net().reads(t)) is_read[arc.place] = true;
    }
    for (const Constraint& constraint : net().model().constraints) {
        for (const Arc& term : constraint.terms) is_watched[term.place] = true;
    }
    const auto watched = [&](const Arc& arc) { return is_watched[arc.place]; };
    const auto own = [&](const Arc& arc) {
        return structure_->consumers(arc.place).size() == 1 && !is_read[arc.place];
    };
    const auto drains = [&](const Arc& arc) { return structure_->must_drain(arc.place); };
    for (const TransitionId t : structure_->moves()) {
        if (!net().reads(t).empty() || !net().inhibitors(t).empty()) continue;
        if (std::ranges::any_of(net().changes(t), watched)) continue;
        const bool forced =
            std::ranges::all_of(net().inputs(t), own) && std::ranges::any_of(net().inputs(t), drains);
        kinds_[t] = forced ? Kind::forced : Kind::plain;
    }
}

Schedule SearchSpace::replay(std::span<const TransitionId> sequence) const {
    Calendar calendar(net());
    TimedState state = start_.timed;
    TimedState next;
    Schedule plan;
    for (const TransitionId t : sequence) {
        if (net().is_goal(state.marking)) break;
        const Time wait = state.wait_for(t);
        if (makespan(plan) + wait >= kNever) return {};
        plan.push_back({t, makespan(plan) + wait});
        calendar.fire(state, t, wait, next);
        std::swap(state, next);
        if (!net().satisfies_constraints(state.marking)) return {};
    }
    if (!net().is_goal(state.marking)) return {};
    return plan;
}

Expander::Expander(const SearchSpace& space, Heuristic heuristic)
    : space_(&space),
      calendar_(space.net()),
      time_left_(space.structure(), heuristic),
      firings_left_(core::firings_left(*space.structure())),
      touched_(space.net().place_count()) {
    if (space.foresees()) urgent_.emplace(space.net(), space.memory());
    if (space.most_awaited() == 0 || space.most_awaited() == kAnyAwaited) return;
    awaited_left_.emplace(
        WorkLeft::reaching(*space.structure(), awaited_flags(space.net()), space.most_awaited()));
}

// Some shortest plan fires a forced move before any move that is due no sooner.
std::span<const Offer> Expander::offers(const SearchState& state, Moves moves) {
    if (urgent_) {
        urgent_->list_offers(state.timed, offers_);
        return offers_;
    }
    offered_ = moves;
    offers_.clear();
    Offer forced{kNever, kNoTransition};
    state.timed.for_each_move([&](TransitionId t, Time wait) {
        if (std::ranges::binary_search(state.asleep, t)) return;
        if (moves == Moves::enough && space_->is_forced(t)) {
            forced = std::min(forced, Offer{wait, t});
        } else {
            offers_.push_back({wait, t});
        }
    });
    std::erase_if(offers_, [&](const Offer& offer) { return offer.wait >= forced.wait; });
    std::ranges::sort(offers_);
    if (forced.move != kNoTransition) offers_.push_back(forced);
    return offers_;
}

bool Expander::step(const SearchState& from, std::size_t index, SearchState& to) {
    const Net& net = space_->net();
    const auto [wait, t, is_drawn] = offers_[index];
    if (urgent_) {
        urgent_->fire(from.timed, t, wait, to.timed);
    } else {
        calendar_.fire(from.timed, t, wait, to.timed);
    }
    if (!net.satisfies_constraints(to.timed.marking)) return false;
    to.awaited = from.awaited;
    if ((is_drawn || net.role(t) == Role::awaited) && space_->most_awaited() != kAnyAwaited &&
        (!awaited_left_ || ++to.awaited + (*awaited_left_)(to.timed.marking) > space_->most_awaited())) {
        return false;
    }
    to.asleep.clear();
    if (offered_ == Moves::enough && (index > 0 || !from.asleep.empty())) update_sleepers(from, index, to);
    return true;
}

// Sleep sets, after Godefroid: a plan that fires a sleeper before anything touches its inputs is no shorter
// than the plan that fires it first, and that one is under an earlier offer.
void Expander::update_sleepers(const SearchState& from, std::size_t index, SearchState& to) {
    const Net& net = space_->net();
    const TransitionId fired = offers_[index].move;
    const auto mark = [&](std::uint8_t value) {
        for (const auto arcs : {net.inputs(fired), net.outputs(fired), net.reads(fired)}) {
            for (const Arc& arc : arcs) touched_[arc.place] = value;
        }
    };
    const auto keep = [&](TransitionId t) {
        const auto is_touched = [&](const Arc& arc) { return touched_[arc.place] != 0; };
        if (space_->is_plain(t) && std::ranges::none_of(net.inputs(t), is_touched)) to.asleep.push_back(t);
    };
    mark(1);
    std::ranges::for_each(from.asleep, keep);
    for (std::size_t earlier = 0; earlier < index; ++earlier) keep(offers_[earlier].move);
    mark(0);
    std::ranges::sort(to.asleep);
}

}  // namespace tokenrace::core
