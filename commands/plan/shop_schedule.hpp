#pragma once

#include "commands/frame/command.hpp"
#include "engine/net/plan.hpp"
#include "engine/shop/layout.hpp"

namespace tokenrace::core {

/// Adds a shop's plan in its own terms: `jobs` (executions of each) and `operations` (who does what when).
void add_shop_schedule(const ShopLayout& layout, const TimeScale& scale, const Schedule& plan,
                       Result& result);

}  // namespace tokenrace::core
