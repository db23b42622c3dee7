#include "engine/policy/valuation.hpp"

#include <cmath>
#include <utility>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr double kAlmostSure = 1 - 0x1p-53;
constexpr double kUnbounded = std::numeric_limits<double>::infinity();
constexpr double kLongestTime = 1e300;  // keeps sums finite when a loop all but never ends
constexpr NodeValue kDeadValue{0, 0, 0, 0, 0, true};
constexpr int kWarmUpSweeps = 3;
constexpr int kMostPolicies = 1000;
constexpr int kSweepsForEachMargin = 12;
constexpr double kFirstMargin = 1e-8;
constexpr double kRoundingError = 2e-15;

}  // namespace

Valuation::Valuation(const DecisionGraph& graph)
    : graph_(&graph), values_{{1, 0, 0, 0, 0, true}, kDeadValue}, attractor_(graph, values_) {}

void Valuation::estimate(NodeId expanded) {
    const auto first = static_cast<NodeId>(values_.size());
    values_.resize(graph_->size());
    policy_components_.resize(graph_->size());
    for (NodeId node = first; node < graph_->size(); ++node) policy_components_.admit(node);
    policy_components_.admit(expanded);
    policy_components_.walk(
        expanded, [&](NodeId node) { return graph_->edges(node); },
        [&](std::span<const NodeId> members) {
            for (const NodeId node : members) solve_lone(node);
        });
}

void Valuation::solve(NodeId root) {
    components_.resize(graph_->size());
    row_.resize(graph_->size());
    for (NodeId node = 0; node < graph_->size(); ++node) {
        if (!values_[node].settled) components_.admit(node);
    }
    const auto all_edges = [&](NodeId node) { return graph_->edges(node); };
    components_.walk(root, all_edges, [&](std::span<const NodeId> members) {
        const std::span<const Edge> edges = graph_->edges(members[0]);
        if (members.size() == 1 && std::ranges::find(edges, members[0], &Edge::target) == edges.end()) {
            solve_lone(members[0]);
        } else {
            solve_cycles(members);
        }
    });
}

bool Valuation::is_best(NodeId node, const Edge& edge) const {
    const NodeValue& value = values_[node];
    return value.is_kept_by(values_[edge.target]) && time_by(edge) <= value.time * (1 + kValueTie);
}

std::size_t Valuation::bytes_used() const {
    return values_.size() * (sizeof(NodeValue) + 4 * sizeof(std::uint32_t));
}

std::span<const Edge> Valuation::policy_edges(NodeId node) const {
    const std::span<const Edge> edges = graph_->edges(node);
    return graph_->kind(node) == DecisionKind::choice ? edges.subspan(values_[node].choice, 1) : edges;
}

double Valuation::under_policy(NodeId node, Field field) const {
    double sum = 0;
    for (const Edge& edge : policy_edges(node)) sum += share(edge, field);
    return sum;
}

double Valuation::best_lower(NodeId node) const {
    if (graph_->kind(node) != DecisionKind::choice) return under_policy(node, &NodeValue::lower);
    double least = kUnbounded;
    for (const Edge& edge : graph_->edges(node)) {
        // Coming straight back gains nothing, and the node's own bound may be stale.
        if (edge.target != node && values_[node].is_kept_by(values_[edge.target]))
            least = std::min(least, share(edge, &NodeValue::lower));
    }
    return least;
}

/// A node on no cycle.
void Valuation::solve_lone(NodeId node) {
    throw_if_interrupted();
    const std::span<const Edge> edges = graph_->edges(node);
    NodeValue& value = values_[node];
    const auto reach_by = [&](const Edge& edge) { return values_[edge.target].reach; };
    if (std::ranges::none_of(edges, [&](const Edge& edge) { return reach_by(edge) > 0; })) {
        value = kDeadValue;
        return;
    }
    if (graph_->kind(node) == DecisionKind::choice) {
        value.reach = reach_by(std::ranges::max(edges, {}, reach_by));
        choose_lone(node);
    } else {
        const bool is_sure =
            std::ranges::all_of(edges, [&](const Edge& edge) { return reach_by(edge) == 1; });
        value.reach = is_sure ? 1 : std::min(under_policy(node, &NodeValue::reach), kAlmostSure);
        value.time = under_policy(node, &NodeValue::time);
    }
    value.settled = graph_->kind(node) != DecisionKind::open &&
                    std::ranges::all_of(policy_edges(node),
                                        [&](const Edge& edge) { return values_[edge.target].settled; });
    value.lower = best_lower(node);
    value.upper = value.settled ? under_policy(node, &NodeValue::upper) : kUnbounded;
}

/// Takes the first of the best edges, a settled one if there is any.
void Valuation::choose_lone(NodeId node) {
    const std::span<const Edge> edges = graph_->edges(node);
    NodeValue& value = values_[node];
    value.time = kUnbounded;
    for (const Edge& edge : edges) {
        if (value.is_kept_by(values_[edge.target])) value.time = std::min(value.time, time_by(edge));
    }
    const auto rank = [&](const Edge& edge) {
        return !is_best(node, edge) ? 2 : values_[edge.target].settled ? 0 : 1;
    };
    value.choice = static_cast<std::uint32_t>(std::ranges::min_element(edges, {}, rank) - edges.begin());
}

void Valuation::solve_cycles(std::span<const NodeId> members) {
    throw_if_interrupted();
    attractor_.focus(members);
    bool any_hope = false;
    bool all_sure = true;
    bool all_settled = true;
    for (const NodeId node : members) {
        for (const Edge& edge : graph_->edges(node)) {
            if (attractor_.is_member(edge.target)) continue;
            const NodeValue& outside = values_[edge.target];
            any_hope = any_hope || outside.reach > 0;
            all_sure = all_sure && outside.reach == 1;
            all_settled = all_settled && outside.settled;
        }
    }
    if (!any_hope) {
        for (const NodeId node : members) values_[node] = kDeadValue;
        return;
    }
    if (all_sure) {
        for (const NodeId node : members) values_[node].reach = 1;
    } else {
        maximise_reach(members);
        attractor_.permit(
            [&](NodeId node, const Edge& edge) { return values_[node].is_kept_by(values_[edge.target]); });
    }
    iterate_policy(members, &NodeValue::time);
    prove_bound(members, &NodeValue::lower);

    if (!all_settled) {
        attractor_.permit([&](NodeId node, const Edge& edge) { return is_best(node, edge); });
        attractor_.steer_surely([&](NodeId node) { return values_[node].settled; });
    }
    subset_.clear();
    for (const NodeId node : members) {
        values_[node].settled = all_settled || attractor_.is_sure(node);
        values_[node].upper = kUnbounded;
        if (values_[node].settled) subset_.push_back(node);
    }
    prove_bound(subset_, &NodeValue::upper);
}

/// Certainty is found on the edges alone, so that no rounding can claim or hide it.
void Valuation::maximise_reach(std::span<const NodeId> members) {
    attractor_.steer_surely([&](NodeId node) { return values_[node].reach == 1; });
    subset_.clear();
    for (const NodeId node : members) {
        values_[node].reach = attractor_.is_sure(node) ? 1 : 0;
        if (!attractor_.is_sure(node)) subset_.push_back(node);
    }
    if (subset_.empty()) return;
    attractor_.focus(subset_);
    iterate_policy(subset_, &NodeValue::reach);
    for (const NodeId node : subset_) values_[node].reach = std::min(values_[node].reach, kAlmostSure);
    attractor_.focus(members);
}

void Valuation::iterate_policy(std::span<const NodeId> members, Field field) {
    const auto value_of = [&](NodeId node) -> double& { return values_[node].*field; };
    const auto gain = [&](const Edge& edge) {
        return field == &NodeValue::time ? graph_->branch(edge).time * values_[edge.target].reach : 0;
    };
    for (int sweep = 0; sweep < kWarmUpSweeps; ++sweep) improve(members, field);
    int policies = 0;
    do {
        attractor_.steer([&](NodeId node) { return values_[node].reach > 0; });
        evaluate(members, value_of, gain);
    } while (++policies < kMostPolicies && improve(members, field));
}

/// One sweep that takes each strictly better choice. Returns whether there was one.
bool Valuation::improve(std::span<const NodeId> members, Field field) {
    throw_if_interrupted();
    const double sign = field == &NodeValue::reach ? -1 : 1;
    bool changed = false;
    for (const NodeId node : members) {
        NodeValue& value = values_[node];
        if (graph_->kind(node) == DecisionKind::choice) {
            const std::span<const Edge> edges = graph_->edges(node);
            double to_beat = kUnbounded;
            if (attractor_.permits(node, value.choice)) {
                const double present = share(edges[value.choice], field);
                to_beat = sign * present - kValueTie * present;
            }
            for (std::uint32_t edge = 0; edge < edges.size(); ++edge) {
                const double cost = sign * share(edges[edge], field);
                if (cost >= to_beat || !attractor_.permits(node, edge)) continue;
                to_beat = cost - kValueTie * std::abs(cost);
                value.choice = edge;
                changed = true;
            }
        }
        value.*field = under_policy(node, field);
    }
    return changed;
}

/// Solves value = mean of (gain + next value) under the present choices.
template <class ValueOf, class Gain>
void Valuation::evaluate(std::span<const NodeId> members, ValueOf value_of, Gain gain) {
    const auto solve_part = [&](std::span<const NodeId> part) {
        throw_if_interrupted();
        for (std::uint32_t row = 0; row < part.size(); ++row) row_[part[row]] = row;
        chain_.clear();
        for (const NodeId node : part) {
            double sum = 0;
            double leak = 0;
            for (const Edge& edge : policy_edges(node)) {
                const double probability = graph_->branch(edge).probability;
                sum += probability * gain(edge);
                if (const std::uint32_t row = row_[edge.target];
                    row < part.size() && part[row] == edge.target) {
                    chain_.add_step(row, probability);
                } else {
                    sum += probability * value_of(edge.target);
                    leak += probability;
                }
            }
            chain_.end_row(sum, leak, value_of(node));
        }
        const std::span<const double> solution = chain_.solve();
        for (std::size_t row = 0; row < part.size(); ++row) {
            value_of(part[row]) = std::fmin(solution[row], kLongestTime);
        }
    };
    for (const NodeId node : members) policy_components_.admit(node);
    for (const NodeId node : members) {
        policy_components_.walk(
            node, [&](NodeId from) { return policy_edges(from); }, solve_part);
    }
}

/// Guesses a bound a margin away from `time`, and sweeps. Once a sweep moves no value outwards, the bound
/// holds by induction, as in optimistic value iteration (Hartmanns and Kaminski, 2020).
void Valuation::prove_bound(std::span<const NodeId> members, Field field) {
    const double outwards = field == &NodeValue::upper ? 1 : -1;
    for (double margin = kFirstMargin; margin < 1; margin *= 10) {
        for (const NodeId node : members) values_[node].*field = values_[node].time * (1 + outwards * margin);
        for (int sweep = 0; sweep < kSweepsForEachMargin; ++sweep) {
            throw_if_interrupted();
            bool holds = true;
            for (const NodeId node : members) {
                const double bound = outwards > 0 ? under_policy(node, field) : best_lower(node);
                const double before = std::exchange(values_[node].*field, bound);
                holds = holds && outwards * (bound - before) <= kRoundingError * before;
            }
            if (holds) return;
        }
    }
    for (const NodeId node : members) values_[node].*field = outwards > 0 ? kUnbounded : 0;
}

std::vector<NodeId> Valuation::met_from(NodeId root, const Attractor::NodeTest& is_wanted) const {
    std::vector<NodeId> met;
    ComponentWalk walk;
    walk.resize(graph_->size());
    for (NodeId node = 0; node < graph_->size(); ++node) {
        if (is_wanted(node)) walk.admit(node);
    }
    walk.walk(
        root, [&](NodeId node) { return policy_edges(node); },
        [&](std::span<const NodeId> members) { met.insert(met.end(), members.begin(), members.end()); });
    return met;
}

double Valuation::chance_of_open(NodeId root) {
    const auto is_open = [&](NodeId node) { return graph_->kind(node) == DecisionKind::open; };
    std::vector<double> chances(graph_->size());
    for (NodeId node = 0; node < graph_->size(); ++node) chances[node] = is_open(node) ? 1 : 0;
    evaluate(
        met_from(root, [&](NodeId node) { return !is_open(node) && !values_[node].settled; }),
        [&](NodeId node) -> double& { return chances[node]; }, [](const Edge&) { return 0.0; });
    return chances[root];
}

double Valuation::mean_square(NodeId root) {
    row_.resize(graph_->size());
    std::vector<double> squares(graph_->size());
    evaluate(
        met_from(root, [&](NodeId node) { return node != kGoalNode && values_[node].reach > 0; }),
        [&](NodeId node) -> double& { return squares[node]; },
        [&](const Edge& edge) {
            const double time = graph_->branch(edge).time;
            return time * (time * values_[edge.target].reach + 2 * values_[edge.target].time);
        });
    return squares[root];
}

}  // namespace tokenrace::core
