// Replications of a shop.
#pragma once

#include "sim/shop/shop_run.hpp"

namespace tokenrace::core {

/// Their totals follow `ShopTotalsLayout`, with a job's `opening_time` as its origin. The firings of a trace
/// are the starts of ways; `trace_run` tells more.
[[nodiscard]] SimulatorFactory shop_simulators(std::shared_ptr<const ShopPlant> plant,
                                               ShopPolicyFactory policies, const ShopRunOptions& options,
                                               std::uint64_t seed);

}  // namespace tokenrace::core
