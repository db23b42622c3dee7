#pragma once

#include <vector>

#include "engine/net/net.hpp"

namespace tokenrace::core {

/// Positive weights on some places, ascending by place, whose weighted tokens no firing changes.
using Semiflow = std::vector<Arc>;

/// Place invariants under `transitions`, by Farkas elimination. These are all the minimal ones unless there
/// are too many; a net too large for a fixed budget of work gets some of them.
[[nodiscard]] std::vector<Semiflow> find_semiflows(const Net& net, std::span<const TransitionId> transitions);

}  // namespace tokenrace::core
