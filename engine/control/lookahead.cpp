#include "engine/control/lookahead.hpp"

#include <tuple>
#include <utility>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

/// The tree stops growing before it has more branches than this.
constexpr std::uint64_t kMostBranches = 100'000;

}  // namespace

Lookahead::Lookahead(const Net& net, const MpcOptions& options, GoalSearch& search)
    : net_(&net),
      options_(options),
      search_(&search),
      has_instant_moves_(std::ranges::any_of(net.moves(), [&](TransitionId t) { return net.delay(t) == 0; })),
      equation_(delay_equation(net, net.moves())),
      calendar_(net),
      nodes_(net.place_count()),
      states_(options.depth + 1),
      path_(options.depth) {}

Time Lookahead::cost_of(StateId id) {
    if (nodes_[id].cost < 0) {
        nodes_.load(id, marking_);
        const bool is_open = net_->satisfies_constraints(marking_) &&
                             (net_->is_goal(marking_) || net_->any_enabled(net_->moves(), marking_));
        const std::optional<Time> least = is_open ? equation_.minimum(marking_) : std::nullopt;
        nodes_[id].cost = least ? std::min(*least, kNever - 1) : kNever;
    }
    return nodes_[id].cost;
}

Lookahead::Node Lookahead::expanded_node(StateId id) {
    if (nodes_[id].first_edge != kUnset) return nodes_[id];
    throw_if_interrupted();
    const auto first = static_cast<std::uint32_t>(edges_.size());
    nodes_.load(id, marking_);
    if (!net_->is_goal(marking_)) {
        for (const TransitionId t : net_->moves()) {
            if (!net_->enabled(t, marking_)) continue;
            net_->fire(t, marking_);
            if (net_->satisfies_constraints(marking_)) edges_.push_back({t, intern(marking_)});
            net_->unfire(t, marking_);
        }
    }
    nodes_[id].first_edge = first;
    nodes_[id].edge_count = static_cast<std::uint32_t>(edges_.size()) - first;
    return nodes_[id];
}

Lookahead::Subtree& Lookahead::subtree(StateId id, int depth) {
    if (nodes_[id].first_subtree == kUnset) {
        nodes_[id].first_subtree = static_cast<std::uint32_t>(subtrees_.size());
        subtrees_.resize(subtrees_.size() + options_.depth);
    }
    return subtrees_[nodes_[id].first_subtree + depth - 1];
}

Time Lookahead::least_cost(StateId id, int depth) {
    Time least = cost_of(id);
    if (depth == 0 || least == kNever) return least;
    if (subtree(id, depth).least_cost < 0) {
        const Node node = expanded_node(id);
        for (std::uint32_t i = 0; i < node.edge_count; ++i) {
            least = std::min(least, least_cost(edges_[node.first_edge + i].to, depth - 1));
        }
        subtree(id, depth).least_cost = least;
    }
    return subtree(id, depth).least_cost;
}

// Stops counting past kMostBranches.
std::uint64_t Lookahead::path_count(StateId id, int depth) {
    if (depth == 0) return 1;
    if (subtree(id, depth).paths == 0) {
        const Node node = expanded_node(id);
        std::uint64_t paths = 0;
        for (std::uint32_t i = 0; i < node.edge_count && paths <= kMostBranches; ++i) {
            paths += path_count(edges_[node.first_edge + i].to, depth - 1);
        }
        subtree(id, depth).paths = std::max<std::uint64_t>(paths, 1);
    }
    return subtree(id, depth).paths;
}

template <class Prune, class Leaf>
bool Lookahead::walk(StateId id, int level, Time elapsed, Prune prune, Leaf leaf) {
    ++expanded_;
    const Node node = expanded_node(id);
    nodes_[id].on_path = true;
    bool done = false;
    for (std::uint32_t i = 0; i < node.edge_count && !done; ++i) {
        const Edge edge = edges_[node.first_edge + i];
        if (nodes_[edge.to].on_path) continue;
        if (level == 0 && std::ranges::find(banned_, edge.move) != banned_.end()) continue;
        const Time wait = states_[level].wait_for(edge.move);
        const Time duration = elapsed + wait;
        const int depth_left = duration > options_.horizon ? 0 : depth_ - level - 1;
        if (prune(edge.to, depth_left, duration) || cost_of(edge.to) == kNever) continue;
        path_[level] = edge.move;
        if (depth_left == 0 || expanded_node(edge.to).edge_count == 0) {
            nodes_.load(edge.to, marking_);
            if (depth_left == 0 || net_->is_goal(marking_)) done = leaf(edge.to, level + 1, duration);
        } else {
            calendar_.fire(states_[level], edge.move, wait, states_[level + 1]);
            done = walk(edge.to, level + 1, duration, prune, leaf);
        }
    }
    nodes_[id].on_path = false;
    return done;
}

bool Lookahead::has_leaf_before_horizon(StateId root) {
    return walk(
        root, 0, 0, [&](StateId, int, Time duration) { return duration >= options_.horizon; },
        [](StateId, int, Time) { return true; });
}

void Lookahead::find_best_leaf(StateId root, Time most_cost) {
    best_.cost = most_cost;
    best_.duration = kNever;
    const auto prune = [&](StateId id, int depth_left, Time duration) {
        const auto order =
            std::pair(least_cost(id, depth_left), duration) <=> std::pair(best_.cost, best_.duration);
        return order > 0 || (order == 0 && !has_instant_moves_ && best_.cost > 0);
    };
    walk(root, 0, 0, prune, [&](StateId id, int length, Time duration) {
        const std::optional<std::int64_t> left = has_instant_moves_ ? search_->firings_left(marking_) : 0;
        const auto order = std::tuple(cost_of(id), duration, left.value_or(0)) <=>
                           std::tuple(best_.cost, best_.duration, best_.firings_left);
        const bool is_shorter_way_to_goal =
            order == 0 && best_.cost == 0 && std::cmp_less(length, best_.moves.size());
        if (left && (order < 0 || is_shorter_way_to_goal)) {
            best_.moves.assign(path_.begin(), path_.begin() + length);
            best_.cost = cost_of(id);
            best_.duration = duration;
            best_.firings_left = *left;
        }
        return false;
    });
}

const Lookahead::Branch& Lookahead::best_branch(const TimedState& state, int depth,
                                                std::span<const TransitionId> banned) {
    if (nodes_.clear_if_full(edges_.size() * sizeof(Edge) + subtrees_.size() * sizeof(Subtree))) {
        edges_.clear();
        subtrees_.clear();
    }
    const StateId root = intern(state.marking);
    states_[0] = state;
    banned_ = banned;
    const auto fits = [&](int tried) {
        return tried <= options_.depth && path_count(root, tried) <= kMostBranches;
    };
    depth_ = 1;
    while (depth_ < depth && fits(depth_ + 1)) ++depth_;
    bool exhaustive = !has_leaf_before_horizon(root);
    for (; !exhaustive && fits(depth_ + 1); exhaustive = !has_leaf_before_horizon(root)) ++depth_;

    // The untimed tree's least cost is nearly always met, and prunes the most.
    best_.moves.clear();
    find_best_leaf(root, least_cost(root, depth_));
    if (best_.moves.empty()) find_best_leaf(root, kNever);
    best_.next_depth = options_.horizon == kNever ? 1 : std::max(1, exhaustive ? depth_ - 1 : depth_);
    return best_;
}

}  // namespace tokenrace::core
