// The orders of a shop, when its net is what runs.
#pragma once

#include "engine/shop/layout.hpp"
#include "sim/replication/watcher.hpp"
#include "sim/shop/shop_totals.hpp"

namespace tokenrace::core {

/// Where `order_watchers` put their sums. The origin of every finish is 0.
[[nodiscard]] ShopTotalsLayout order_layout(const Net& net, const Shop& shop);

/// They give each run its objective, and add up the finishes of the jobs.
[[nodiscard]] WatcherFactory order_watchers(std::shared_ptr<const Net> net,
                                            std::shared_ptr<const ShopLayout> layout, Objective objective);

}  // namespace tokenrace::core
