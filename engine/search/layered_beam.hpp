#pragma once

#include "engine/search/search_budget.hpp"
#include "engine/search/search_result.hpp"
#include "engine/search/search_space.hpp"

namespace tokenrace::core {

struct BeamShape {
    std::size_t width = 1;
    /// A state ranks by its time, plus this share of its bound, plus the rest of a typical resource's.
    double bound_share = 1;
    std::size_t max_states = 0;
    std::size_t max_bytes = 0;
};

/// A beam search that compares only states with as many firings left, and keeps the best `width` of them.
/// It looks for a plan shorter than `ceiling`, and bounds the makespan by the states that it dropped.
[[nodiscard]] SearchResult layered_beam(const Expander& expander, const BeamShape& shape, std::uint64_t work,
                                        Time ceiling, const SearchBudget& budget);

}  // namespace tokenrace::core
