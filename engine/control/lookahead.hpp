// The tree of Algorithm 2 of Lefebvre (2017), with the depth that Algorithm 3 adapts.
#pragma once

#include "engine/control/mpc.hpp"
#include "engine/search/goal_search.hpp"

namespace tokenrace::core {

/// Leaves are ranked by J_FC, then by duration, then by declaration order. Where some move has no delay,
/// J_FC cannot see its progress, so the count of firings left ranks before declaration order.
class Lookahead {
public:
    struct Branch {
        std::vector<TransitionId>
            moves;  ///< Empty when the tree has no leaf from which the goal is in reach.
        Time cost = kNever;
        Time duration = kNever;
        std::int64_t firings_left = 0;
        int next_depth = 1;  ///< The H with which to start the next decision.
    };

    /// `net` and `search` must outlive this.
    Lookahead(const Net& net, const MpcOptions& options, GoalSearch& search);

    /// The best branch that starts with none of `banned`. The tree grows from `depth` until the horizon
    /// cuts it. Valid until the next call.
    [[nodiscard]] const Branch& best_branch(const TimedState& state, int depth,
                                            std::span<const TransitionId> banned);
    /// J_FC over the moves; kNever when the state equation has no solution or a constraint is broken.
    [[nodiscard]] Time cost(MarkingView marking) { return cost_of(intern(marking)); }

    [[nodiscard]] bool has_instant_moves() const { return has_instant_moves_; }
    /// Tree nodes visited so far.
    [[nodiscard]] std::uint64_t expanded() const { return expanded_; }

private:
    static constexpr std::uint32_t kUnset = std::numeric_limits<std::uint32_t>::max();

    struct Node {
        Time cost = -1;  // negative until computed
        std::uint32_t first_edge = kUnset;
        std::uint32_t edge_count = 0;
        std::uint32_t first_subtree = kUnset;
        bool on_path = false;
    };
    struct Edge {
        TransitionId move;
        StateId to;
    };
    /// The untimed tree below a marking, to some depth.
    struct Subtree {
        Time least_cost = -1;  // negative until computed
        std::uint64_t paths = 0;
    };

    StateId intern(MarkingView marking) { return nodes_.id_of(marking); }
    Time cost_of(StateId id);
    /// Lists the edges of `id`, none if it is the goal, and returns it.
    Node expanded_node(StateId id);
    Subtree& subtree(StateId id, int depth);
    Time least_cost(StateId id, int depth);
    std::uint64_t path_count(StateId id, int depth);

    /// Walks the tree below `states_[level]`, which is at `id`, until `leaf` returns true.
    template <class Prune, class Leaf>
    bool walk(StateId id, int level, Time elapsed, Prune prune, Leaf leaf);
    bool has_leaf_before_horizon(StateId root);
    void find_best_leaf(StateId root, Time most_cost);

    const Net* net_;
    MpcOptions options_;
    GoalSearch* search_;
    bool has_instant_moves_;
    StateEquation equation_;
    Calendar calendar_;
    MarkingTable<Node> nodes_;
    std::vector<Edge> edges_;
    std::vector<Subtree> subtrees_;
    Marking marking_;

    int depth_ = 1;
    std::span<const TransitionId> banned_;
    std::vector<TimedState> states_;  // by level
    std::vector<TransitionId> path_;
    Branch best_;
    std::uint64_t expanded_ = 0;
};

}  // namespace tokenrace::core
