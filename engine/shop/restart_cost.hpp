// What it costs that work starts over after a failure, for uptimes of any law.
#pragma once

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// Work that takes this many attempts on average counts as never ending.
inline constexpr double kMostAttempts = 1e6;

/// For an operation's mean work, if each attempt begins with units that are as new.
struct RestartCost {
    double attempts = 1;
    double work_factor =
        1;  ///< The mean time worked, lost work included, over the work. Repairs come on top.
};

[[nodiscard]] RestartCost restart_cost(const Shop& shop, const ShopOperation& operation, const ShopJob& job);

}  // namespace tokenrace::core
