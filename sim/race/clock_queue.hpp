// The running clocks of a race: those of the moves, and those drawn from a law.
#pragma once

#include "engine/net/net.hpp"
#include "sim/race/weighted_set.hpp"

namespace tokenrace::core {

/// Clocks of one transition that end together are stored once, with a count. With a fixed delay they end in
/// the order in which they started, so only the oldest is in the heap.
class ClockQueue {
public:
    explicit ClockQueue(const Net& net);

    /// Drops every clock.
    void restart_at(Time now);
    [[nodiscard]] Time now() const { return now_; }
    /// `later` is not past `next_due()`.
    void advance_to(Time later) { now_ = later; }
    [[nodiscard]] Time next_due() const { return ready_count_ > 0 ? now_ : heap_[1].due; }

    [[nodiscard]] Tokens count(TransitionId t) const { return owners_[t].count; }
    [[nodiscard]] bool has_fixed_delay(TransitionId t) const { return owners_[t].is_fixed; }
    /// Starts `count` clocks. They are the youngest; with a fixed delay, they are due last.
    void start(TransitionId t, Time due, Tokens count);
    /// Drops the youngest clocks of `t` until `most` at most are left.
    void trim(TransitionId t, Tokens most);
    /// Draws among the transitions that are due now, and spends a clock of the winner.
    TransitionId take_due(Stream& stream);
    [[nodiscard]] std::size_t stored() const { return groups_.size(); }

private:
    using Index = std::uint32_t;
    static constexpr Index kNone = 0;  // of a group, and of a place in the heap
    static constexpr Index kReady = std::numeric_limits<Index>::max();

    struct Group {
        Time due = 0;
        Tokens count = 0;
        TransitionId transition = 0;
        Index older = kNone;
        Index younger = kNone;
        Index position = kNone;  // in the heap; kReady when it is due
    };
    struct Owner {
        Tokens count = 0;
        Index oldest = kNone;
        Index youngest = kNone;
        Index ready_groups = 0;
        Index last_ready = kNone;
        Index rank = 0;
        Index index_in_rank = 0;
        bool is_fixed = false;
        double weight = 0;
    };
    struct Entry {
        Time due;
        Index group;
    };
    struct Rank {
        WeightedSet ready{0};
        Index ready_count = 0;
        std::vector<TransitionId> transitions;
    };

    void schedule(Index group);
    void make_ready(Index group);
    void release(Index group);
    void place(Index position, Entry entry);
    void leave_heap(Index position);
    Index draw_ready(Stream& stream);

    Time now_ = 0;
    std::vector<Owner> owners_;
    std::vector<Group> groups_;
    Index free_groups_ = kNone;  // chained by `younger`
    std::vector<Entry> heap_;    // binary, from 1; past `heap_size_` every entry is due at kNever
    Index heap_size_ = 0;
    std::vector<Rank> ranks_;  // ascending
    Index top_rank_ = 0;       // no higher one has a transition ready
    Index ready_count_ = 0;
};

}  // namespace tokenrace::core
