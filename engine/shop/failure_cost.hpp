// How much longer an operation takes on average for the failures that meet it.
#pragma once

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// Time for each unit of work that resumes: the inverse of the share of time in which all that it needs is
/// up.
[[nodiscard]] double downtime_factor(const Shop& shop, const ShopOperation& operation);

/// The mean time from the start of the operation's mean work to its end, with all up at first. Exact for
/// exponential uptimes, without shifts and without a wait for a crew.
[[nodiscard]] double mean_time_under_failures(const Shop& shop, const ShopOperation& operation,
                                              const ShopJob& job);

}  // namespace tokenrace::core
