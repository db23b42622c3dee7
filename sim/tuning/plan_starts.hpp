// Plans on mean durations, as places for the search to start from.
#pragma once

#include "engine/scheduling/shop_planner.hpp"
#include "sim/tuning/trial.hpp"
#include "sim/tuning/tuned_policy.hpp"

namespace tokenrace::core {

/// At most `count` different plans, for `work` in all. None for a shop that cannot be planned.
/// `on_progress` is called on the caller's thread.
[[nodiscard]] std::vector<ShopPlan> starting_plans(const ShopTraits& traits, std::size_t count,
                                                   TuningWork work, std::uint64_t seed,
                                                   const std::function<void(double done)>& on_progress);

[[nodiscard]] WayOrder order_of(const ShopPlan& plan);

enum class Adherence : std::uint8_t {
    loose,
    firm,
    strict,  ///< While every time is as planned, it does as well as the plan in most shops.
};

/// Each way's priority is its start in `plan`.
[[nodiscard]] PolicyParameters parameters_of(const ShopTraits& traits, const ShopPlan& plan,
                                             Adherence adherence);

}  // namespace tokenrace::core
