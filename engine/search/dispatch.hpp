#pragma once

#include "engine/search/search_budget.hpp"
#include "engine/search/search_result.hpp"
#include "engine/search/search_space.hpp"

namespace tokenrace::core {

/// A first plan from greedy rules, which back out of dead ends and visit no marking twice: start whatever
/// can start, and failing that, finish one part before starting the next. The work is about the plan's
/// length, and is not counted. The bound is kNever if every marking was tried, and otherwise 0.
/// Where the space foresees constants, it is timed states that are not visited twice.
[[nodiscard]] SearchResult dispatch(Expander& expander, const SearchBudget& budget);

}  // namespace tokenrace::core
