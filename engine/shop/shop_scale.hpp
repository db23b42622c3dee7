// A shop's times in ticks.
#pragma once

#include "engine/shop/work_calendar.hpp"
#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// Holds the shop's fixed times exactly, and leaves room for a weighted sum of finishes over all its jobs.
[[nodiscard]] TimeScale shop_time_scale(const Shop& shop);

[[nodiscard]] WorkCalendar calendar_of(const Shop& shop, const ShopResource& resource,
                                       const TimeScale& scale);

}  // namespace tokenrace::core
