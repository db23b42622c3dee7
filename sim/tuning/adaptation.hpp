// A policy for a shop that has gained orders since the fit.
#pragma once

#include "sim/tuning/tuned_policy.hpp"

namespace tokenrace::core {

/// Each way that is not known takes its offset from the known ways that are most like it in urgency.
/// A plan's order becomes scores, since the new work has no turn in it.
[[nodiscard]] TunedPolicy completed(const ShopTraits& traits, TunedPolicy policy,
                                    const std::vector<bool>& is_known);

/// The jobs of `to` begin with those of `from`, and its resources are the same.
[[nodiscard]] TunedPolicy carried_over(const ShopTraits& from, const TunedPolicy& policy,
                                       const ShopTraits& to);

}  // namespace tokenrace::core
