#pragma once

#include "engine/search/sequencing/operations.hpp"

namespace tokenrace::core::sequencing {

/// An arrangement that can be changed a move at a time, with its longest paths kept up to date.
class MachineOrders {
public:
    /// An operation, or the head of a machine's circular list, which ends when the machine is ready.
    struct Node {
        Time end = 0;   ///< The earliest.
        Time tail = 0;  ///< From its start to the end of all work.
        Time duration = 0;
        OperationId previous = 0, next = 0;  ///< On its machine.
        OperationId before = 0, after = 0;   ///< In its job, if there is just one.
        std::uint32_t position = 0;          ///< In a topological order.
        bool is_branched = false;            ///< It has several before or after it.
    };

    MachineOrders(const Operations& operations, const Arrangement& arrangement);

    [[nodiscard]] const Node& operator[](OperationId id) const { return nodes_[id]; }
    [[nodiscard]] bool is_operation(OperationId id) const { return id < size_; }
    [[nodiscard]] OperationId head_of(MachineId machine) const { return size_ + 1 + machine; }
    [[nodiscard]] const Arrangement& arrangement() const { return arrangement_; }
    /// Those with none after them in their jobs.
    [[nodiscard]] std::span<const OperationId> last_operations() const { return last_; }

    /// When the operations before `id` in its job have ended.
    [[nodiscard]] Time job_head(OperationId id) const {
        Time head = nodes_[nodes_[id].before].end;
        if (!nodes_[id].is_branched) return head;
        for (const OperationId other : operations_->before[id]) head = std::max(head, nodes_[other].end);
        return head;
    }
    [[nodiscard]] Time job_tail(OperationId id) const {
        Time tail = nodes_[nodes_[id].after].tail;
        if (!nodes_[id].is_branched) return tail;
        for (const OperationId other : operations_->after[id]) tail = std::max(tail, nodes_[other].tail);
        return tail;
    }

    /// True only if putting `id` after `other`, or before it, cannot close a cycle.
    [[nodiscard]] bool may_follow(OperationId id, OperationId other) const {
        return std::ranges::none_of(operations_->after[id],
                                    [&](OperationId later) { return may_reach(later, other); });
    }
    [[nodiscard]] bool may_precede(OperationId id, OperationId other) const {
        return std::ranges::none_of(operations_->before[id],
                                    [&](OperationId sooner) { return may_reach(other, sooner); });
    }

    /// Gives `id` the mode, and puts it right after `previous` on that mode's machine.
    void move(OperationId id, std::uint32_t mode, OperationId previous);

private:
    [[nodiscard]] bool may_reach(OperationId from, OperationId to) const {
        const Node& a = nodes_[from];
        const Node& b = nodes_[to];
        return from == to || (is_operation(from) && is_operation(to) && a.position < b.position &&
                              a.end <= b.end - b.duration && a.tail - a.duration >= b.tail);
    }
    void link(OperationId id, OperationId previous);
    void shift(OperationId id, std::uint32_t target, bool forwards);
    void update_paths(std::uint32_t first, std::uint32_t last);

    const Operations* operations_;
    OperationId size_;
    std::vector<Node> nodes_;  // the operations, one that stands for none, and the machines' heads
    Arrangement arrangement_;
    std::vector<OperationId> last_, carried_;
    std::vector<std::uint8_t> is_carried_;
};

}  // namespace tokenrace::core::sequencing
