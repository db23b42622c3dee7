#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "engine/net/time_scale.hpp"

namespace tokenrace::core {

/// A tournament tree with a slot for each owner. Unlike in `TimerTree`, a tie goes to the lowest owner,
/// which is what orders the events of one instant.
class FixedTimers {
public:
    explicit FixedTimers(std::size_t slots = 1) : leaves_(std::bit_ceil(slots)), nodes_(2 * leaves_) {
        for (std::size_t slot = 0; slot < leaves_; ++slot) nodes_[leaves_ + slot].slot = slot;
        settle();
    }

    [[nodiscard]] Time first_due() const { return nodes_[1].due; }
    [[nodiscard]] std::uint32_t first_slot() const { return static_cast<std::uint32_t>(nodes_[1].slot); }
    [[nodiscard]] Time due(std::size_t slot) const { return nodes_[leaves_ + slot].due; }

    /// With no branch on the times.
    [[gnu::always_inline]] void set(std::size_t slot, Time due) {
        Node* const nodes = nodes_.data();
        std::size_t i = leaves_ + slot;
        Node winner{due, slot};
        for (nodes[i].due = due; i > 1; nodes[i /= 2] = winner) {
            const Node rival = nodes[i ^ 1];
            const bool loses = rival.due - static_cast<Time>(i & 1) < winner.due;
            winner.slot ^= (winner.slot ^ rival.slot) & -std::size_t{loses};
            winner.due = std::min(winner.due, rival.due);
        }
    }

    /// For many changes at once. `settle` must follow.
    void put(std::size_t slot, Time due) { nodes_[leaves_ + slot].due = due; }
    void settle() {
        for (std::size_t i = leaves_ - 1; i > 0; --i)
            nodes_[i] = nodes_[2 * i + (nodes_[2 * i + 1].due < nodes_[2 * i].due ? 1 : 0)];
    }

private:
    struct Node {
        Time due = kNever;
        std::size_t slot = 0;
    };

    std::size_t leaves_;
    std::vector<Node> nodes_;  // from 1; the second half holds the slots
};

}  // namespace tokenrace::core
