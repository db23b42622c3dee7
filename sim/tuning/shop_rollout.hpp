// The rollout controller of shops. docs/tuning.md describes it.
#pragma once

#include "sim/tuning/trial.hpp"

namespace tokenrace::core {

struct ShopRolloutOptions {
    std::uint64_t samples = 1024;  ///< Most futures for each option.
    /// For one choice. Without it the choices of a run share a fixed budget, save in a run that is told.
    std::optional<TuningWork> budget;
};

struct ShopRollout {
    ShopPolicyFactory policies;
    TuningWork budget = 0;  ///< Of the first choice that is weighed.
    double reach = 1;       ///< The last share of a run in which the budget pays for enough futures.
};

/// Each choice draws its futures from the run's own `policy_seed`, so no two runs share an estimate.
[[nodiscard]] ShopRollout shop_rollout(const std::shared_ptr<const ShopTraits>& traits,
                                       const ShopPolicyFactory& base, const ShopRolloutOptions& options);

}  // namespace tokenrace::core
