#include "engine/search/sequencing/machine_orders.hpp"

namespace tokenrace::core::sequencing {

MachineOrders::MachineOrders(const Operations& operations, const Arrangement& arrangement)
    : operations_(&operations),
      size_(operations.size()),
      nodes_(size_ + 1 + operations.ready.size()),
      arrangement_(arrangement),
      is_carried_(nodes_.size()) {
    for (MachineId machine = 0; machine < operations.ready.size(); ++machine) {
        Node& head = nodes_[head_of(machine)];
        head.end = operations.ready[machine];
        head.previous = head.next = head_of(machine);
    }
    for (std::uint32_t position = 0; position < size_; ++position) {
        const OperationId id = arrangement.order[position];
        const Operations::Mode& mode = operations.modes[id][arrangement.modes[id]];
        const auto before = operations.before[id];
        const auto after = operations.after[id];
        nodes_[id] = {0,
                      0,
                      mode.duration,
                      0,
                      0,
                      before.empty() ? size_ : before[0],
                      after.empty() ? size_ : after[0],
                      position,
                      before.size() > 1 || after.size() > 1};
        link(id, nodes_[head_of(mode.machine)].previous);
        if (after.empty()) last_.push_back(id);
    }
    update_paths(0, size_ - 1);
}

void MachineOrders::link(OperationId id, OperationId previous) {
    Node& node = nodes_[id];
    node.previous = previous;
    node.next = nodes_[previous].next;
    nodes_[node.next].previous = nodes_[previous].next = id;
}

void MachineOrders::move(OperationId id, std::uint32_t mode, OperationId previous) {
    Node& node = nodes_[id];
    nodes_[node.previous].next = node.next;
    nodes_[node.next].previous = node.previous;
    link(id, previous);
    arrangement_.modes[id] = mode;
    node.duration = operations_->modes[id][mode].duration;

    const std::uint32_t from = node.position;
    std::uint32_t to = from;
    if (is_operation(node.previous) && nodes_[node.previous].position > from)
        to = nodes_[node.previous].position;
    if (is_operation(node.next) && nodes_[node.next].position < from) to = nodes_[node.next].position;
    if (to != from) shift(id, to, to > from);
    update_paths(std::min(from, to), std::max(from, to));
}

// Restores the topological order: `id` passes `target`, and carries along whatever must stay beyond it.
void MachineOrders::shift(OperationId id, std::uint32_t target, bool forwards) {
    std::vector<OperationId>& order = arrangement_.order;
    const std::uint32_t step = forwards ? 1 : ~std::uint32_t{0};
    const auto is_carried = [&](OperationId other) { return is_carried_[other] != 0; };
    std::uint32_t write = nodes_[id].position;
    const auto place = [&](OperationId other) {
        order[write] = other;
        nodes_[other].position = write;
        write += step;
    };
    carried_.assign(1, id);
    is_carried_[id] = 1;
    for (std::uint32_t read = write + step; read != target + step; read += step) {
        const OperationId other = order[read];
        const Node& node = nodes_[other];
        if (is_carried(forwards ? node.previous : node.next) ||
            is_carried(forwards ? node.before : node.after) ||
            (node.is_branched &&
             std::ranges::any_of((forwards ? operations_->before : operations_->after)[other], is_carried))) {
            carried_.push_back(other);
            is_carried_[other] = 1;
        } else {
            place(other);
        }
    }
    for (const OperationId other : carried_) {
        place(other);
        is_carried_[other] = 0;
    }
}

void MachineOrders::update_paths(std::uint32_t first, std::uint32_t last) {
    const std::span<const OperationId> order = arrangement_.order;
    for (const OperationId id : order.subspan(first)) {
        Node& node = nodes_[id];
        node.end = std::max(job_head(id), nodes_[node.previous].end) + node.duration;
    }
    for (std::uint32_t position = last + 1; position-- > 0;) {
        Node& node = nodes_[order[position]];
        node.tail = std::max(job_tail(order[position]), nodes_[node.next].tail) + node.duration;
    }
    Time makespan = 0;
    for (const OperationId id : last_) makespan = std::max(makespan, nodes_[id].end);
    arrangement_.makespan = makespan;
}

}  // namespace tokenrace::core::sequencing
