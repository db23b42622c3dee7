// Checks a plan against the shop as it was described, in plain numbers and with a calendar of its own.
#pragma once

#include <string>

#include "engine/scheduling/shop_planner.hpp"

namespace tokenrace::test {

/// "" when `plan` does all that is left of `shop` on nominal times, within every rule of docs/shops.md, and
/// has the value that it states. Otherwise the first fault. `resource_of` is by unit.
[[nodiscard]] std::string shop_plan_fault(const Shop& shop, std::span<const ShopIndex> resource_of,
                                          Objective objective, const core::ShopPlan& plan);

/// By job; negative for one that has no operation.
[[nodiscard]] std::vector<double> finishes_in(const Shop& shop, const core::ShopPlan& plan);
[[nodiscard]] double objective_of_finishes(const Shop& shop, Objective objective,
                                           std::span<const double> finishes);

}  // namespace tokenrace::test
