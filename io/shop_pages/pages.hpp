// What a report shows of a shop, in the shop's words, and the tables that `--orders` writes.
#pragma once

#include "io/shop_pages/schedule.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::core {

/// `result` has a duration, and did not come from the shop's net.
[[nodiscard]] Document simulation_page(const std::shared_ptr<const Shop>& shop, const Simulation& result);
[[nodiscard]] OutputTable simulated_orders_table(const Shop& shop, std::span<const OrderEstimate> orders);

/// Its headline names the late orders, and is to be continued.
[[nodiscard]] Document plan_page(const std::shared_ptr<const Shop>& shop, const ShownSchedule& schedule);
[[nodiscard]] OutputTable planned_orders_table(const Shop& shop, const ShownSchedule& schedule);

}  // namespace tokenrace::core
