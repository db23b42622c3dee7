#pragma once

#include "engine/policy/decision_graph.hpp"

namespace tokenrace::core {

/// Strongly connected components, each after all that it leads to, with its members in postorder.
/// Pearce's form of Tarjan's algorithm, without recursion.
class ComponentWalk {
public:
    /// Every node starts out as passed over.
    void resize(NodeId nodes) { low_.resize(nodes, kDone); }
    /// Lets the next walk enter `node`.
    void admit(NodeId node) { low_[node] = 0; }

    /// Calls `visit(members)` for the admitted nodes that `edges_of` leads to from `root`, once.
    template <class EdgesOf, class Visit>
    void walk(NodeId root, EdgesOf edges_of, Visit visit) {
        if (low_[root] != 0) return;
        std::uint32_t entered = 0;
        const auto enter = [&](NodeId node) {
            low_[node] = ++entered;
            path_.push_back({edges_of(node), node, entered});
        };
        enter(root);
        while (!path_.empty()) {
            Frame& frame = path_.back();
            if (!frame.edges.empty()) {
                const NodeId next = frame.edges.front().target;
                if (low_[next] == 0) {
                    enter(next);
                } else {
                    low_[frame.node] = std::min(low_[frame.node], low_[next]);
                    frame.edges = frame.edges.subspan(1);
                }
                continue;
            }
            const Frame done = frame;
            path_.pop_back();
            finished_.push_back(done.node);
            if (low_[done.node] != done.number) continue;
            std::size_t first = finished_.size();
            while (first > 0 && low_[finished_[first - 1]] >= done.number) low_[finished_[--first]] = kDone;
            visit(std::span<const NodeId>(finished_).subspan(first));
            finished_.resize(first);
        }
    }

private:
    static constexpr std::uint32_t kDone = std::numeric_limits<std::uint32_t>::max();

    struct Frame {
        std::span<const Edge> edges;  // those not followed yet
        NodeId node;
        std::uint32_t number;
    };

    std::vector<std::uint32_t> low_;
    std::vector<Frame> path_;
    std::vector<NodeId> finished_;
};

}  // namespace tokenrace::core
