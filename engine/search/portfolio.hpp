#pragma once

#include "engine/search/allowance.hpp"
#include "engine/search/finding.hpp"
#include "engine/search/search_space.hpp"

namespace tokenrace::core {

struct PortfolioOutcome {
    Finding found;
    bool full = false;  ///< The limit on states left nothing more to try.
};

/// The default planner: improves `first` and its bound until they meet, or `work` or the time is spent.
///
/// It goes in rounds of growing size. The searches of a round know only what the rounds before it found,
/// and their findings are merged in a fixed order, so threads do not change the result.
[[nodiscard]] PortfolioOutcome run_portfolio(Walker& walker, Finding first, std::uint64_t work,
                                             const Allowance& allowance);

}  // namespace tokenrace::core
