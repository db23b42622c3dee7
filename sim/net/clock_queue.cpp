#include "sim/net/clock_queue.hpp"

namespace tokenrace::core {
namespace {

/// A tie of more transitions than this is first tried by rejection, so that it costs no more than a small
/// one.
constexpr std::size_t kLargestRacedTie = 12;

void raise_ceiling(RunNet::Tie& ceiling, const RunNet::Tie& tie) {
    if (tie.rank > ceiling.rank || (tie.rank == ceiling.rank && tie.weight > ceiling.weight)) ceiling = tie;
}

RunNet::Tie ceiling_of(const RunNet& net, std::span<const TransitionId> tied) {
    RunNet::Tie ceiling = net.tie(tied.front());
    for (const TransitionId t : tied) raise_ceiling(ceiling, net.tie(t));
    return ceiling;
}

}  // namespace

ClockQueue::ClockQueue(const RunNet& net, bool moves_race)
    : net_(&net), moves_race_(moves_race), owners_(net.net().transition_count()), groups_(1) {
    for (TransitionId t = 0; t < owners_.size(); ++t) {
        owners_[t].side = net[t].kind == WaitKind::move ? kMoves : kEvents;
        owners_[t].is_fixed = net[t].kind != WaitKind::drawn;
    }
}

void ClockQueue::clear() {
    for (std::size_t group = 1; group < groups_.size(); ++group) {
        Owner& owner = owners_[groups_[group].transition];
        owner = {owner.side, owner.is_fixed};
    }
    groups_.resize(1);
    free_groups_ = kNone;
    for (Agenda& agenda : agendas_) {
        agenda.timers.clear();
        agenda.ready.clear();
    }
}

[[gnu::noinline]] void ClockQueue::make_ready(Index group) {
    const TransitionId t = groups_[group].transition;
    groups_[group].timer = kReady;
    Owner& owner = owners_[t];
    owner.last_ready = group;
    if (owner.ready_groups++ > 0) return;
    Agenda& agenda = agenda_of(t);
    owner.position = static_cast<Index>(agenda.ready.size());
    agenda.ready.push_back(t);
    if (owner.position < kLargestRacedTie) return;
    if (owner.position == kLargestRacedTie) agenda.ceiling = ceiling_of(*net_, agenda.ready);
    raise_ceiling(agenda.ceiling, net_->tie(t));
}

void ClockQueue::schedule(Index group, Time now) {
    Group& entry = groups_[group];
    if (!moves_race_ && owners_[entry.transition].side == kMoves) return;
    if (entry.due <= now) return make_ready(group);
    entry.timer = agenda_of(entry.transition).timers.insert(std::min(entry.due, kNever), group);
}

void ClockQueue::unschedule(Index group) {
    Group& entry = groups_[group];
    Agenda& agenda = agenda_of(entry.transition);
    Owner& owner = owners_[entry.transition];
    if (entry.timer < kReady) {
        agenda.timers.erase(entry.timer);
    } else if (entry.timer == kReady) {
        if (owner.last_ready == group) owner.last_ready = kNone;
        if (--owner.ready_groups == 0) {
            owners_[agenda.ready.back()].position = owner.position;
            agenda.ready[owner.position] = agenda.ready.back();
            agenda.ready.pop_back();
        }
    }
    entry.timer = kNoTimer;
}

void ClockQueue::release(Index group, Time now) {
    unschedule(group);
    Group& gone = groups_[group];
    Owner& owner = owners_[gone.transition];
    (gone.older == kNone ? owner.oldest : groups_[gone.older].younger) = gone.younger;
    (gone.younger == kNone ? owner.youngest : groups_[gone.younger].older) = gone.older;
    if (gone.younger != kNone && gone.older == kNone && owner.is_fixed) schedule(gone.younger, now);
    gone.younger = free_groups_;
    free_groups_ = group;
}

[[gnu::noinline]] ClockQueue::Index ClockQueue::add_group() {
    groups_.emplace_back();
    return static_cast<Index>(groups_.size() - 1);
}

[[gnu::flatten]] void ClockQueue::start(TransitionId t, Time started, Time due, Tokens count, Time now) {
    Owner& owner = owners_[t];
    const bool is_fixed = owner.is_fixed;
    assert(count > 0 && (!is_fixed || owner.youngest == kNone || groups_[owner.youngest].due <= due));
    if (is_fixed && owner.youngest != kNone && groups_[owner.youngest].due == due) {
        groups_[owner.youngest].count += count;
        return;
    }
    Index group = free_groups_;
    if (group == kNone) {
        group = add_group();
    } else {
        free_groups_ = groups_[group].younger;
    }
    groups_[group] = {started, due, count, t, owner.youngest};
    (owner.youngest == kNone ? owner.oldest : groups_[owner.youngest].younger) = group;
    owner.youngest = group;
    if (!is_fixed || owner.oldest == group) schedule(group, now);
}

[[gnu::flatten]] void ClockQueue::drop(TransitionId t, Tokens count, Time now) {
    for (const Owner& owner = owners_[t]; count > 0;) {
        assert(owner.youngest != kNone);
        Group& youngest = groups_[owner.youngest];
        const Tokens dropped = std::min(youngest.count, count);
        count -= dropped;
        youngest.count -= dropped;
        if (youngest.count == 0) release(owner.youngest, now);
    }
}

void ClockQueue::spend(Index group, Time now) {
    assert(group != kNone);
    if (--groups_[group].count == 0) release(group, now);
}

[[gnu::noinline]] ClockQueue::Index ClockQueue::draw_ready(Agenda& agenda, Time now, MarkingView marking,
                                                           Sampler& sampler) {
    while (agenda.timers.first_due() <= now) {
        const Index group = agenda.timers.first_owner();
        agenda.timers.erase(groups_[group].timer);
        agenda.timers.settle();
        make_ready(group);
    }
    TransitionId t = agenda.ready.front();
    if (agenda.ready.size() > kLargestRacedTie) {
        t = sampler.try_large_tie(agenda.ready, agenda.ceiling);
        if (t == kNoTransition) {
            agenda.ceiling = ceiling_of(*net_, agenda.ready);
            t = sampler.settle_tie(agenda.ready, marking);
        }
    } else if (agenda.ready.size() > 1) {
        t = sampler.settle_tie(agenda.ready, marking);
    }
    const Owner& owner = owners_[t];
    Index group = owner.last_ready == kNone ? owner.oldest : owner.last_ready;
    while (groups_[group].timer != kReady) group = groups_[group].younger;
    return group;
}

[[gnu::flatten]] TransitionId ClockQueue::spend_due(Side side, Time now, MarkingView marking,
                                                    Sampler& sampler) {
    Agenda& agenda = agendas_[side];
    Index group = agenda.ready.empty() ? agenda.timers.sole_owner_by(now) : TimerTree::kNoOwner;
    if (group == TimerTree::kNoOwner) group = draw_ready(agenda, now, marking, sampler);
    const TransitionId t = groups_[group].transition;
    spend(group, now);
    return t;
}

}  // namespace tokenrace::core
