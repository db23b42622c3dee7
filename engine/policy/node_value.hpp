#pragma once

#include "engine/policy/decision_graph.hpp"

namespace tokenrace::core {

/// Values this close, relatively, count as equal.
inline constexpr double kValueTie = 1e-10;

/// What the best policy gets from a node on, if every open node is as good as its bound.
struct NodeValue {
    double reach = 1;  ///< Probability of the goal. Exactly 1 only when the goal is certain.
    double time = 0;   ///< Mean time to the goal, with 0 for the runs that miss it.
    double lower = 0;  ///< Proved bounds on `time`. Unlike it, they do not trust the solver's convergence.
    double upper = std::numeric_limits<double>::infinity();
    std::uint32_t choice = 0;  ///< The edge to take.
    bool settled = false;      ///< The policy never meets an open node, so the value is final.

    /// Mean time of the runs that reach the goal.
    [[nodiscard]] double duration() const { return time / reach; }
    /// Whether going on to `next` keeps the probability of the goal.
    [[nodiscard]] bool is_kept_by(const NodeValue& next) const {
        return reach == 1 ? next.reach == 1 : next.reach >= reach * (1 - 10 * kValueTie);
    }
};

}  // namespace tokenrace::core
