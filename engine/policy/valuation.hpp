// Solves a decision graph: first the greatest probability of the goal, then the least mean time.
#pragma once

#include "engine/policy/absorbing_chain.hpp"
#include "engine/policy/attractor.hpp"
#include "engine/policy/component_walk.hpp"

namespace tokenrace::core {

/// Takes one strongly connected component at a time, by policy iteration. It starts from a policy that
/// leaves the component and changes a choice only for a strict gain, so no cycle, even of zero time, traps
/// it.
class Valuation {
public:
    /// `graph` must outlive this, and may grow.
    explicit Valuation(const DecisionGraph& graph);
    Valuation(const Valuation&) = delete;
    Valuation& operator=(const Valuation&) = delete;

    /// Gives a node, and those added with it, a first value from their successors'. Due after each expansion.
    void estimate(NodeId expanded);
    /// Solves every node that `root` leads to, up to the settled ones.
    void solve(NodeId root);
    /// Probability that the policy meets an open node after `root`.
    [[nodiscard]] double chance_of_open(NodeId root);
    /// Mean square of the time from `root` to the goal, with 0 for the runs that miss it.
    [[nodiscard]] double mean_square(NodeId root);

    [[nodiscard]] const NodeValue& operator[](NodeId node) const { return values_[node]; }
    /// The `time` of a choice that took `edge`.
    [[nodiscard]] double time_by(const Edge& edge) const { return share(edge, &NodeValue::time); }
    /// Whether `edge` is as good for the choice `node` as its best.
    [[nodiscard]] bool is_best(NodeId node, const Edge& edge) const;
    [[nodiscard]] std::size_t bytes_used() const;

private:
    using Field = double NodeValue::*;

    [[nodiscard]] double share(const Edge& edge, Field field) const {
        const Branch& branch = graph_->branch(edge);
        const NodeValue& next = values_[edge.target];
        return branch.probability *
               (field == &NodeValue::reach ? next.reach : next.*field + branch.time * next.reach);
    }
    [[nodiscard]] std::span<const Edge> policy_edges(NodeId node) const;
    [[nodiscard]] double under_policy(NodeId node, Field field) const;
    [[nodiscard]] double best_lower(NodeId node) const;

    /// The nodes that `is_wanted` and that the policy comes to from `root` by way of such nodes.
    [[nodiscard]] std::vector<NodeId> met_from(NodeId root, const Attractor::NodeTest& is_wanted) const;

    void solve_lone(NodeId node);
    void choose_lone(NodeId node);
    void solve_cycles(std::span<const NodeId> members);
    void maximise_reach(std::span<const NodeId> members);
    void iterate_policy(std::span<const NodeId> members, Field field);
    bool improve(std::span<const NodeId> members, Field field);
    template <class ValueOf, class Gain>
    void evaluate(std::span<const NodeId> members, ValueOf value_of, Gain gain);
    void prove_bound(std::span<const NodeId> members, Field field);

    const DecisionGraph* graph_;
    std::vector<NodeValue> values_;
    ComponentWalk components_, policy_components_;
    Attractor attractor_;
    AbsorbingChain chain_;
    std::vector<std::uint32_t> row_;  // by node, in the chain being solved
    std::vector<NodeId> subset_;
};

}  // namespace tokenrace::core
