#pragma once

#include "engine/search/search_budget.hpp"
#include "engine/search/search_result.hpp"
#include "engine/search/search_space.hpp"

namespace tokenrace::core {

struct FilteredBeamOutcome {
    SearchResult found;
    bool ran_dry = false;  ///< The list of candidates emptied.
    bool full = false;
};

/// Hybrid Filtered Beam Search: Algorithm 2 of Lefebvre and Basile (2021). As published, it tries every
/// enabled move and does not look for duplicates.
[[nodiscard]] FilteredBeamOutcome filtered_beam(Expander& expander, std::uint64_t work,
                                                const SearchBudget& budget);

}  // namespace tokenrace::core
