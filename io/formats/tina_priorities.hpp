// TINA's priorities are a partial order: the transitive closure of its `pr` lines. A transition cannot fire
// while one above it can, and two that the order does not relate may fire in either order.
#pragma once

#include "io/formats/net_import.hpp"

namespace tokenrace::core {

/// Every transition of `high` goes before every one of `low`.
struct TinaRanking {
    std::vector<TransitionId> high, low;
    std::size_t line = 0;
};

/// Arcs and guards give the order exactly when none of its transitions is `delayed`, since those can fire
/// whenever they are enabled. Otherwise it becomes `priority` numbers, and a warning says what they cannot
/// hold.
void apply_tina_priorities(const std::vector<TinaRanking>& rankings, const std::vector<bool>& delayed,
                           NetImport& net);

}  // namespace tokenrace::core
