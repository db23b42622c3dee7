#pragma once

#include "engine/search/allowance.hpp"
#include "engine/search/finding.hpp"
#include "engine/search/search_space.hpp"

namespace tokenrace::core {

struct FilteredBeamOutcome {
    Finding found;
    bool ran_dry = false;  ///< The list of candidates emptied.
    bool full = false;
};

/// Hybrid Filtered Beam Search: Algorithm 2 of Lefebvre and Basile (2021). As published, it tries every
/// enabled move and does not look for duplicates.
[[nodiscard]] FilteredBeamOutcome filtered_beam(Walker& walker, std::uint64_t work,
                                                const Allowance& allowance);

}  // namespace tokenrace::core
