// What it costs that work starts over after a failure, for uptimes of any law.
#pragma once

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// Work that takes this many attempts on average counts as never ending.
inline constexpr double kMostAttempts = 1e6;

/// The mean, for an operation's mean work, if each attempt begins with units that are as new.
[[nodiscard]] double restart_attempts(const Shop& shop, const ShopOperation& operation, const ShopJob& job);

/// The mean time worked in those attempts, over the work. Repairs come on top.
[[nodiscard]] double restart_work_factor(const Shop& shop, const ShopOperation& operation,
                                         const ShopJob& job);

}  // namespace tokenrace::core
