// Which members of a component can be steered out of it, by looking at edges alone.
#pragma once

#include <functional>

#include "engine/policy/node_value.hpp"

namespace tokenrace::core {

class Attractor {
public:
    using EdgeTest = std::function<bool(NodeId, const Edge&)>;
    using NodeTest = std::function<bool(NodeId)>;

    Attractor(const DecisionGraph& graph, std::vector<NodeValue>& values)
        : graph_(&graph), values_(&values) {}

    /// The nodes that the calls below are about. They must stay in place until the next call of this.
    void focus(std::span<const NodeId> members);
    [[nodiscard]] bool is_member(NodeId node) const {
        return index_[node] < members_.size() && members_[index_[node]] == node;
    }
    /// Choices may take only the edges that pass.
    void permit(const EdgeTest& test);
    [[nodiscard]] bool permits(NodeId node, std::size_t edge) const {
        return permitted_[first_edge_[index_[node]] + edge] != 0;
    }

    /// Changes as few choices as it can, so that each member has some chance to come to a target outside.
    void steer(const NodeTest& is_target);
    /// Finds the members that can be sure to leave, and for a target. Sets their choices to that end.
    void steer_surely(const NodeTest& is_target);
    /// After `steer_surely`.
    [[nodiscard]] bool is_sure(NodeId node) const { return alive_[index_[node]] != 0; }

private:
    struct Arrival {
        std::uint32_t member;
        std::uint32_t edge;
    };

    [[nodiscard]] std::span<const Arrival> arrivals(std::uint32_t member) const {
        return std::span(arrivals_).subspan(first_arrival_[member],
                                            first_arrival_[member + 1] - first_arrival_[member]);
    }
    [[nodiscard]] bool is_choice(std::uint32_t member) const {
        return graph_->kind(members_[member]) == DecisionKind::choice;
    }
    [[nodiscard]] bool is_permitted(const Arrival& arrival) const {
        return permitted_[first_edge_[arrival.member] + arrival.edge] != 0;
    }
    void spread_back(const NodeTest& is_target);
    void lose_edge(const Arrival& arrival);
    void drop(std::uint32_t member);

    const DecisionGraph* graph_;
    std::vector<NodeValue>* values_;
    std::span<const NodeId> members_;
    std::vector<std::uint32_t> index_;  // by node; the others are by member
    std::vector<std::uint32_t> first_edge_, first_arrival_, edges_to_lose_, queue_;
    std::vector<Arrival> arrivals_, exits_, detours_;
    std::vector<std::uint8_t> permitted_, alive_, reached_;
};

}  // namespace tokenrace::core
