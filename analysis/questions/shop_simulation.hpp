// `simulate` for a shop.
#pragma once

#include "analysis/questions/experiment.hpp"
#include "io/plant/problem.hpp"
#include "sim/shop/shop_totals.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::core {

/// For a problem that is a shop alone.
[[nodiscard]] Experiment<Simulation> shop_simulation_experiment(const Problem& problem, const AnyController& controller,
                                                                const SimulationOptions& options);

/// Gives `result` its objective and its orders. `origins` are by job, as the `ShopMeter` had them.
void add_orders(const Shop& shop, Objective objective, const TimeScale& scale, const ShopTotalsLayout& layout,
                std::span<const Time> origins, const Tally& tally, Simulation& result);

}  // namespace tokenrace::core
