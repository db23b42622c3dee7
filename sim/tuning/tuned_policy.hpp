#pragma once

#include <variant>

#include "sim/tuning/parameters.hpp"
#include "sim/tuning/plan_follower.hpp"

namespace tokenrace::core {

/// What tuning settles on: as a rule scores, but a plan's order or a plain rule where that does better.
using TunedPolicy = std::variant<DispatchRule, PolicyParameters, WayOrder>;

[[nodiscard]] ShopPolicyFactory tuned_policies(const std::shared_ptr<const ShopTraits>& traits,
                                               const TunedPolicy& policy);

}  // namespace tokenrace::core
