#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <vector>

#include "engine/net/time_scale.hpp"

namespace tokenrace::core {

/// Finds the earliest of some timers: a tournament tree (Knuth, TAOCP 5.4.1). A change replays one path with
/// no branch on the times, and the usual pair of an erasure and an insertion replays one path only.
class TimerTree {
public:
    using Slot = std::uint32_t;

    void clear() {
        std::ranges::fill(nodes_, Node{});
        used_ = size_ = 0;
        free_ = erased_ = kNoSlot;
    }
    [[nodiscard]] bool empty() const { return size_ == 0; }

    /// `owner` is the caller's own. The slot is the timer's until it is erased.
    [[gnu::always_inline]] Slot insert(Time due, std::uint32_t owner) {
        Slot slot = erased_;
        erased_ = kNoSlot;
        if (slot == kNoSlot) slot = take_slot();
        ++size_;
        replay(slot, {due, std::uint64_t{owner} << 32 | slot});
        return slot;
    }
    [[gnu::always_inline]] void erase(Slot slot) {
        settle();
        erased_ = slot;
        --size_;
    }
    /// Due after changes, before the questions below.
    [[gnu::always_inline]] void settle() {
        if (erased_ == kNoSlot) return;
        replay(erased_, {kNever, free_});
        free_ = erased_;
        erased_ = kNoSlot;
    }

    /// kNever when there is no timer.
    [[nodiscard]] Time first_due() const {
        assert(erased_ == kNoSlot);
        return nodes_[1].due;
    }
    [[nodiscard]] std::uint32_t first_owner() const {
        return static_cast<std::uint32_t>(nodes_[1].tag >> 32);
    }
    /// Whether a timer other than the first is due by `time`.
    [[nodiscard]] bool has_second_by(Time time) const {
        Time second = kNever;
        for (std::size_t i = leaves_ + static_cast<Slot>(nodes_[1].tag); i > 1; i /= 2)
            second = std::min(second, nodes_[i ^ 1].due);
        return second <= time;
    }

private:
    static constexpr Slot kNoSlot = ~Slot{0};

    struct Node {
        Time due = kNever;
        std::uint64_t tag = 0;  // the owner and the slot; in a free leaf, the next free slot
    };

    // The left child wins a tie, so the winner does not depend on how far the tree has grown.
    [[gnu::always_inline]] void replay(Slot slot, Node winner) {
        Node* const nodes = nodes_.data();
        std::size_t i = std::size_t{leaves_} + slot;
        for (nodes[i] = winner; i > 1; nodes[i /= 2] = winner) {
            const Node rival = nodes[i ^ 1];
            const bool loses = rival.due - static_cast<Time>(i & 1) < winner.due;
            winner.tag ^= (winner.tag ^ rival.tag) & -std::uint64_t{loses};
            winner.due = std::min(winner.due, rival.due);
        }
    }

    Slot take_slot() {
        if (free_ == kNoSlot) {
            if (used_ == leaves_) grow();
            return used_++;
        }
        const Slot slot = free_;
        free_ = static_cast<Slot>(nodes_[leaves_ + slot].tag);
        return slot;
    }

    // The old tree becomes the left half.
    [[gnu::noinline]] void grow() {
        std::vector<Node> larger(2 * nodes_.size());
        for (std::ptrdiff_t row = 1; row <= leaves_; row *= 2)
            std::copy_n(nodes_.begin() + row, row, larger.begin() + 2 * row);
        larger[1] = larger[2];
        nodes_.swap(larger);
        leaves_ *= 2;
    }

    std::vector<Node> nodes_{2};  // from 1; the second half holds the slots
    Slot leaves_ = 1;
    Slot used_ = 0;
    Slot size_ = 0;
    Slot free_ = kNoSlot;
    Slot erased_ = kNoSlot;  // still in the tree, for the next insertion to overwrite
};

}  // namespace tokenrace::core
