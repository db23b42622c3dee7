#pragma once

#include "engine/search/search_budget.hpp"
#include "engine/search/search_result.hpp"
#include "engine/search/search_space.hpp"

namespace tokenrace::core {

struct PortfolioOutcome {
    SearchResult found;
    bool full = false;  ///< The limit on states left nothing more to try.
};

/// The default planner: improves `first` and its bound until they meet, or `work` or the time is spent.
///
/// It goes in rounds of growing size. The searches of a round know only what the rounds before it found,
/// and their results are merged in a fixed order, so threads do not change the result.
[[nodiscard]] PortfolioOutcome run_portfolio(Expander& expander, SearchResult first, std::uint64_t work,
                                             const SearchBudget& budget);

}  // namespace tokenrace::core
