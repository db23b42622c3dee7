// The ticks of an axis of time, as dates where the shop has them.
#pragma once

#include <vector>

#include "io/output/shop_clock.hpp"

namespace tokenrace::core {

struct TimeTick {
    double time = 0;
    std::string label;
    bool is_major = false;  ///< A midnight among hours, or a Monday among days.
};

/// Round instants from `from` to `to`, far enough apart for their labels when that span is `pixels` wide.
[[nodiscard]] std::vector<TimeTick> time_ticks(const ShopClock& clock, double from, double to, double pixels);

}  // namespace tokenrace::core
