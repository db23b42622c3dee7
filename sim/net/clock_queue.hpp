// The running clocks of a run: those of the moves, and those of uncontrollable transitions with a law.
#pragma once

#include "sim/net/sampler.hpp"
#include "sim/net/timer_tree.hpp"

namespace tokenrace::core {

/// Clocks of one transition that start and end together are stored once, with a count. With a fixed wait they
/// end in the order in which they started, so only the oldest has a timer.
class ClockQueue {
public:
    /// Moves and uncontrollable events are drawn from apart.
    enum Side : std::uint8_t { kMoves, kEvents };

    /// `net` must outlive this. Unless `moves_race`, moves get no timers and only `spend_oldest` ends them.
    ClockQueue(const RunNet& net, bool moves_race);

    void clear();
    /// Starts `count` clocks of `t`. They are its youngest; with a fixed wait, they are due last.
    void start(TransitionId t, Time started, Time due, Tokens count, Time now);
    /// Drops the `count` youngest clocks of `t`.
    void drop(TransitionId t, Tokens count, Time now);
    void spend_oldest(TransitionId t, Time now) { spend(owners_[t].oldest, now); }
    /// Spends a clock of the group that has `older` older ones.
    void spend_after(TransitionId t, std::uint32_t older, Time now) {
        Index group = owners_[t].oldest;
        for (; older > 0; --older) group = groups_[group].younger;
        spend(group, now);
    }
    /// Draws among the transitions of `side` that are due by `now`, and spends a clock of the winner.
    TransitionId spend_due(Side side, Time now, MarkingView marking, Sampler& sampler);
    /// Due after changes, before `next_due`.
    [[gnu::always_inline]] void settle() {
        agendas_[kMoves].timers.settle();
        agendas_[kEvents].timers.settle();
    }

    /// At least `now`.
    [[nodiscard]] Time next_due(Side side, Time now) const {
        return agendas_[side].ready.empty() ? std::max(agendas_[side].timers.first_due(), now) : now;
    }
    [[nodiscard]] bool is_running(Side side) const {
        return !agendas_[side].ready.empty() || !agendas_[side].timers.empty();
    }
    [[nodiscard]] Time oldest_due(TransitionId t) const { return groups_[owners_[t].oldest].due; }
    [[nodiscard]] Time oldest_start(TransitionId t) const { return groups_[owners_[t].oldest].started; }
    [[nodiscard]] std::size_t stored() const { return groups_.size(); }

    /// Appends the calendar entries of the enabled move `t`. Those that have run out become one group.
    void list(TransitionId t, Time now, std::vector<Clock>& clocks) {
        const Index oldest = owners_[t].oldest;
        const Group& first = groups_[oldest];
        while (first.younger != kNone && groups_[first.younger].due <= now) {
            groups_[oldest].count += groups_[first.younger].count;
            release(first.younger, now);
        }
        for (Index group = oldest; group != kNone; group = groups_[group].younger)
            clocks.push_back({t, groups_[group].count, std::max<Time>(groups_[group].due - now, 0)});
    }
    /// Calls `visit(started, count)` for the clocks of `t`, oldest first.
    template <class Visit>
    void for_each_start(TransitionId t, Visit visit) const {
        for (Index group = owners_[t].oldest; group != kNone; group = groups_[group].younger)
            visit(groups_[group].started, groups_[group].count);
    }
    /// Gives each clock of the drawn transition `t` the end `new_due(started)`.
    template <class NewDue>
    void reschedule(TransitionId t, Time now, NewDue new_due) {
        for (Index group = owners_[t].oldest; group != kNone; group = groups_[group].younger) {
            unschedule(group);
            groups_[group].due = new_due(groups_[group].started);
            schedule(group, now);
        }
    }

private:
    using Index = std::uint32_t;
    static constexpr Index kNone = 0;
    static constexpr TimerTree::Slot kNoTimer = ~Index{0};
    static constexpr TimerTree::Slot kReady = kNoTimer - 1;  // it is due, and waits for its turn

    struct Group {
        Time started = 0;
        Time due = kNever;
        Tokens count = 0;
        TransitionId transition = 0;
        Index older = kNone;
        Index younger = kNone;
        TimerTree::Slot timer = kNoTimer;
    };
    struct Owner {
        Side side = kMoves;
        bool is_fixed = false;
        Index oldest = kNone;
        Index youngest = kNone;
        Index ready_groups = 0;
        Index last_ready = kNone;
        Index position = 0;  // among the ready ones
    };
    struct Agenda {
        TimerTree timers;
        std::vector<TransitionId> ready;
        RunNet::Tie ceiling;  // while there are many ready, none exceeds it
    };

    [[nodiscard]] Agenda& agenda_of(TransitionId t) { return agendas_[owners_[t].side]; }
    [[nodiscard]] Index add_group();
    void schedule(Index group, Time now);
    void unschedule(Index group);
    void make_ready(Index group);
    void release(Index group, Time now);
    void spend(Index group, Time now);
    [[nodiscard]] Index draw_ready(Agenda& agenda, Time now, MarkingView marking, Sampler& sampler);

    const RunNet* net_;
    bool moves_race_;
    std::vector<Owner> owners_;
    std::vector<Group> groups_;
    Index free_groups_ = kNone;  // chained by `younger`
    std::array<Agenda, 2> agendas_;
};

}  // namespace tokenrace::core
