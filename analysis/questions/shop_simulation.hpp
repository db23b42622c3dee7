// `simulate` for a shop.
#pragma once

#include "analysis/questions/experiment.hpp"
#include "io/plant/problem.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::core {

/// For a problem that is a shop alone.
[[nodiscard]] Experiment<Simulation> shop_simulation_experiment(const Problem& problem,
                                                                const AnyController& controller,
                                                                const SimulationOptions& options);

/// Gives `result` its objective and its orders, from runs of a shop's net that `order_watchers` saw.
void add_orders_of_net(const Problem& problem, const SimulationOptions& options, const Tally& tally,
                       Simulation& result);

}  // namespace tokenrace::core
