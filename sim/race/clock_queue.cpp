#include "sim/race/clock_queue.hpp"

#include <map>

#include "sim/chance.hpp"

namespace tokenrace::core {

ClockQueue::ClockQueue(const Net& net) : owners_(net.transition_count()) {
    std::map<std::int64_t, std::vector<TransitionId>> by_rank;
    for (const TransitionId t : net.present()) {
        if (net.is_move(t) || net.role(t) == Role::drawn) by_rank[tie_rank(net, t)].push_back(t);
    }
    for (auto& [rank, transitions] : by_rank) {
        for (Index i = 0; i < transitions.size(); ++i) {
            Owner& owner = owners_[transitions[i]];
            owner.rank = static_cast<Index>(ranks_.size());
            owner.index_in_rank = i;
            owner.is_fixed = has_fixed_wait(net, transitions[i]);
            owner.weight = tie_weight(net, transitions[i]);
        }
        ranks_.push_back({WeightedSet(transitions.size()), 0, std::move(transitions)});
    }
}

void ClockQueue::restart_at(Time now) {
    now_ = now;
    for (Owner& owner : owners_) {
        owner.count = 0;
        owner.oldest = owner.youngest = owner.last_ready = owner.ready_groups = 0;
    }
    groups_.resize(1);
    heap_.assign(4, {kNever, kNone});
    heap_[0].due = -1;
    for (Rank& rank : ranks_) {
        rank.ready.clear();
        rank.ready_count = 0;
    }
    free_groups_ = heap_size_ = top_rank_ = ready_count_ = 0;
}

// Moves `entry` up from the free `position` to where it belongs.
inline void ClockQueue::place(Index position, Entry entry) {
    for (; heap_[position / 2].due > entry.due; position /= 2) {
        heap_[position] = heap_[position / 2];
        groups_[heap_[position].group].position = position;
    }
    heap_[position] = entry;
    groups_[entry.group].position = position;
}

// The hole sinks to a leaf with no test against the last entry, which then rises from there.
inline void ClockQueue::leave_heap(Index position) {
    groups_[heap_[position].group].position = kNone;
    const Entry last = heap_[heap_size_];
    heap_[heap_size_].due = kNever;
    if (position == heap_size_--) return;
    for (Index child = 2 * position; child <= heap_size_; child = 2 * position) {
        child += heap_[child + 1].due < heap_[child].due ? 1 : 0;
        heap_[position] = heap_[child];
        groups_[heap_[position].group].position = position;
        position = child;
    }
    place(position, last);
}

inline void ClockQueue::make_ready(Index group) {
    groups_[group].position = kReady;
    Owner& owner = owners_[groups_[group].transition];
    owner.last_ready = group;
    if (owner.ready_groups++ > 0) return;
    Rank& rank = ranks_[owner.rank];
    rank.ready.insert(owner.index_in_rank, owner.weight);
    ++rank.ready_count;
    ++ready_count_;
    top_rank_ = std::max(top_rank_, owner.rank);
}

inline void ClockQueue::schedule(Index group) {
    const Time due = groups_[group].due;
    if (due == now_) return make_ready(group);
    if (++heap_size_ + 2 > heap_.size()) heap_.push_back({kNever, kNone});
    place(heap_size_, {std::min(due, kNever), group});
}

inline void ClockQueue::release(Index group) {
    Group& gone = groups_[group];
    Owner& owner = owners_[gone.transition];
    if (gone.position == kReady) {
        if (owner.last_ready == group) owner.last_ready = kNone;
        if (--owner.ready_groups == 0) {
            ranks_[owner.rank].ready.erase(owner.index_in_rank);
            --ranks_[owner.rank].ready_count;
            --ready_count_;
        }
    } else if (gone.position != kNone) {
        leave_heap(gone.position);
    }
    (gone.older == kNone ? owner.oldest : groups_[gone.older].younger) = gone.younger;
    (gone.younger == kNone ? owner.youngest : groups_[gone.younger].older) = gone.older;
    if (owner.is_fixed && gone.younger != kNone) schedule(gone.younger);
    gone.younger = free_groups_;
    free_groups_ = group;
}

void ClockQueue::start(TransitionId t, Time due, Tokens count) {
    Owner& owner = owners_[t];
    owner.count += count;
    if (owner.youngest != kNone && groups_[owner.youngest].due == due) {
        groups_[owner.youngest].count += count;
        return;
    }
    Index group = free_groups_;
    if (group == kNone) {
        group = static_cast<Index>(groups_.size());
        groups_.emplace_back();
    } else {
        free_groups_ = groups_[group].younger;
    }
    groups_[group] = {due, count, t, owner.youngest, kNone, kNone};
    (owner.youngest == kNone ? owner.oldest : groups_[owner.youngest].younger) = group;
    owner.youngest = group;
    if (!owner.is_fixed || owner.oldest == group) schedule(group);
}

void ClockQueue::trim(TransitionId t, Tokens most) {
    for (Owner& owner = owners_[t]; owner.count > most;) {
        Group& youngest = groups_[owner.youngest];
        const Tokens dropped = std::min(youngest.count, owner.count - most);
        owner.count -= dropped;
        youngest.count -= dropped;
        if (youngest.count == 0) release(owner.youngest);
    }
}

ClockQueue::Index ClockQueue::draw_ready(Stream& stream) {
    while (heap_[1].due == now_) {
        const Index group = heap_[1].group;
        leave_heap(1);
        make_ready(group);
    }
    while (ranks_[top_rank_].ready_count == 0) --top_rank_;
    Rank& rank = ranks_[top_rank_];
    const Owner& owner = owners_[rank.transitions[rank.ready.draw(rank.ready.total(), stream)]];
    Index group = owner.last_ready == kNone ? owner.oldest : owner.last_ready;
    while (groups_[group].position != kReady) group = groups_[group].younger;
    return group;
}

TransitionId ClockQueue::take_due(Stream& stream) {
    const bool is_alone = ready_count_ == 0 && heap_[2].due != now_ && heap_[3].due != now_;
    const Index group = is_alone ? heap_[1].group : draw_ready(stream);
    const TransitionId t = groups_[group].transition;
    --owners_[t].count;
    if (--groups_[group].count == 0) release(group);
    return t;
}

}  // namespace tokenrace::core
