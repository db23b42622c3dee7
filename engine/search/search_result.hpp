#pragma once

#include "engine/net/plan.hpp"

namespace tokenrace::core {

/// What one search, or several, have shown so far.
struct SearchResult {
    Schedule plan;         ///< Empty when there is none: no search starts at the goal.
    Time lower_bound = 0;  ///< kNever when there is no plan at all.
    std::uint64_t work = 0;

    [[nodiscard]] bool has_plan() const { return !plan.empty(); }
    /// A plan is of interest only if it is shorter than this.
    [[nodiscard]] Time ceiling() const { return has_plan() ? makespan(plan) : kNever; }
    [[nodiscard]] bool is_settled() const { return lower_bound >= ceiling(); }

    /// Of two plans of one length, the earlier stays.
    void absorb(SearchResult other) {
        if (other.ceiling() < ceiling()) plan = std::move(other.plan);
        lower_bound = std::min(std::max(lower_bound, other.lower_bound), ceiling());
        work += other.work;
    }
};

}  // namespace tokenrace::core
