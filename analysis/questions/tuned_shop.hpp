// The controllers of a shop that think by simulating.
#pragma once

#include "analysis/questions/shop_setup.hpp"

namespace tokenrace::core {

/// Fits a policy, or reads one, and gives it to `setup` with its report.
void add_tuned_policy(const Problem& problem, const SimulationOptions& options, ShopSetup& setup);

/// Puts rollouts on top of the policy that `setup` has.
void add_shop_rollout(const Problem& problem, const SimulationOptions& options, ShopSetup& setup);

}  // namespace tokenrace::core
