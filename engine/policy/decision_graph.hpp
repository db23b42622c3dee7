// A semi-Markov decision process as a graph of choices and chances. It knows nothing of nets.
#pragma once

#include <span>
#include <vector>

#include "engine/search/state_store.hpp"

namespace tokenrace::core {

using NodeId = std::uint32_t;
inline constexpr NodeId kGoalNode = 0;
inline constexpr NodeId kDeadNode = 1;
inline constexpr NodeId kNoNode = std::numeric_limits<NodeId>::max();

enum class DecisionKind : std::uint8_t {
    choice,  ///< The controller picks one edge. With none, it is a dead end.
    chance,  ///< One edge is drawn.
    open,    ///< Not expanded yet. Its one edge leads to the goal, in a lower bound on the time.
};

/// How likely an edge is, and the mean time that passes along it. Many edges share one.
struct Branch {
    double probability = 1;
    double time = 0;
};

struct Edge {
    NodeId target;
    std::uint32_t branch;
};

class DecisionGraph {
public:
    /// A dead end, until it is defined.
    NodeId add_node() {
        nodes_.emplace_back();
        return size() - 1;
    }
    [[nodiscard]] Edge edge_to(NodeId target, Branch branch) {
        const auto [id, is_new] =
            branch_ids_.insert({reinterpret_cast<std::uint8_t*>(&branch), sizeof branch});
        if (is_new) branches_.push_back(branch);
        return {target, id};
    }
    /// Replaces what `node` was.
    void define(NodeId node, DecisionKind kind, std::span<const Edge> edges) {
        nodes_[node] = {static_cast<std::uint32_t>(edges_.size()), static_cast<std::uint32_t>(edges.size()),
                        kind};
        edges_.insert(edges_.end(), edges.begin(), edges.end());
    }

    [[nodiscard]] NodeId size() const { return static_cast<NodeId>(nodes_.size()); }
    [[nodiscard]] DecisionKind kind(NodeId node) const { return nodes_[node].kind; }
    /// Valid until the next definition.
    [[nodiscard]] std::span<const Edge> edges(NodeId node) const {
        return {edges_.data() + nodes_[node].first, nodes_[node].count};
    }
    [[nodiscard]] const Branch& branch(const Edge& edge) const { return branches_[edge.branch]; }
    [[nodiscard]] std::size_t bytes_used() const {
        return nodes_.size() * sizeof(Node) + edges_.size() * sizeof(Edge) +
               branches_.size() * sizeof(Branch) + branch_ids_.bytes_used();
    }

private:
    struct Node {
        std::uint32_t first = 0;
        std::uint32_t count = 0;
        DecisionKind kind = DecisionKind::choice;
    };

    std::vector<Node> nodes_ = std::vector<Node>(2);
    std::vector<Edge> edges_;
    std::vector<Branch> branches_;
    StateStore branch_ids_;
};

}  // namespace tokenrace::core
