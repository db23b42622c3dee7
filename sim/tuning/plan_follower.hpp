// The policy that keeps a plan's order on every resource, however long it must wait.
#pragma once

#include "sim/shop/shop_policy.hpp"
#include "sim/tuning/shop_traits.hpp"

namespace tokenrace::core {

/// The ways of a plan's operations, by start.
using WayOrder = std::vector<ShopIndex>;

/// It leaves the plan only to take a part whose own machine is down.
[[nodiscard]] ShopPolicyFactory plan_followers(const std::shared_ptr<const ShopTraits>& traits,
                                               const WayOrder& order);

}  // namespace tokenrace::core
