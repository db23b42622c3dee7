// The sets of moves that can never enable an uncontrollable transition: scenario 3.
#pragma once

#include <vector>

#include "engine/net/net.hpp"

namespace tokenrace::core {

struct RobustSet {
    std::vector<TransitionId> moves;
    TransitionId unguarded = kNoTransition;  ///< When set, there is no robust set, and this is the cause.
};

/// T_RC by the guard rule of docs/semantics.md.
[[nodiscard]] RobustSet robust_set(const Net& net);

/// Equation 14 of Lefebvre (2017): moves with no output place that feeds an uncontrollable transition.
[[nodiscard]] std::vector<TransitionId> strict_robust_set(const Net& net);

/// Why `set` does not exist, as a sentence.
[[nodiscard]] std::string missing_robust_set(const Net& net, const RobustSet& set);

/// `net` with the moves outside T_RC withheld. Throws NoAnswer when there is no robust set.
[[nodiscard]] Net robust_net(const Net& net);

}  // namespace tokenrace::core
