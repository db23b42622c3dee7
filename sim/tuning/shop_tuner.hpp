// Fits a policy to a shop and an objective by simulation. docs/tuning.md describes the search.
#pragma once

#include "sim/tuning/trial.hpp"
#include "sim/tuning/tuned_policy.hpp"

namespace tokenrace::core {

struct ShopTuningOptions {
    std::optional<TuningWork> budget;
    std::uint64_t seed = 1;  ///< Its runs are none of those that a simulation with this seed does.
    std::function<void(double done)> on_progress;  ///< From 0 to 1, on the caller's thread.
};

struct ShopTuning {
    TunedPolicy policy;
    DispatchRule best_rule = DispatchRule::lrm;
    /// Run by run, on random numbers that played no part in the fit or in the choice of the rule.
    std::vector<RunCost> of_policy, of_rule;
    bool is_too_long =
        false;  ///< The budget pays for too few runs to fit anything, or even to choose a rule.
    std::uint64_t candidates = 0;
    TuningWork work = 0, budget = 0;
};

/// A few seconds for a hundred operations, and about half a minute of one core at most.
[[nodiscard]] TuningWork default_tuning_budget(const ShopTraits& traits);

/// The result depends on the shop, the objective, the budget and the seed alone. It uses the threads of the
/// caller's arena. Throws Interrupted.
[[nodiscard]] ShopTuning tune_shop(const std::shared_ptr<const ShopTraits>& traits,
                                   const ShopTuningOptions& options);

/// The same, for a policy that is given: all but `ShopTuning::policy`, for a small part of the budget.
[[nodiscard]] ShopTuning judge_shop_policy(const std::shared_ptr<const ShopTraits>& traits,
                                           const ShopPolicyFactory& policies,
                                           const ShopTuningOptions& options);

}  // namespace tokenrace::core
