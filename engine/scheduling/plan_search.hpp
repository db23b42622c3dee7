// The search for the best sequence: rules first, and then rounds of searches that run side by side.
#pragma once

#include "engine/scheduling/annealing.hpp"
#include "engine/scheduling/shop_planner.hpp"

namespace tokenrace::core::scheduling {

struct SearchOutcome {
    Candidate best;  ///< Its score is no plan when none was found.
    Score bound;
    std::uint64_t work = 0;
    ShopPlan::Stop stop = ShopPlan::Stop::proved;
};

/// `work` has at least one step.
[[nodiscard]] SearchOutcome search_sequences(const Workload& work, const ShopPlanOptions& options);

}  // namespace tokenrace::core::scheduling
