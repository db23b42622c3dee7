// A question about a shop as a rare event, with the guides that suit it.
#pragma once

#include "sim/rare/particle.hpp"
#include "sim/shop/shop_run.hpp"

namespace tokenrace::core {

/// The expressions of `spec` read the shop's signals.
[[nodiscard]] RareEvent shop_event(const std::shared_ptr<const ShopPlant>& plant,
                                   const ShopPolicyFactory& policies, ShopRunOptions options,
                                   const EventSpec& spec);

}  // namespace tokenrace::core
