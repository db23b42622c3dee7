// `plan` for a shop: on its net where that holds the question, and otherwise by the shops' own planner.
#pragma once

#include "analysis/questions/experiment.hpp"
#include "io/plant/problem.hpp"

namespace tokenrace::core {

/// The plant in the form in which it is planned. Throws InputError when the options ask for both.
[[nodiscard]] Problem planned_problem(const Plant& plant, const PlanOptions& options,
                                      const Listener& listener);

/// For a shop alone.
[[nodiscard]] Experiment<Plan> shop_plan_experiment(const Problem& problem, const PlanOptions& options);

/// Gives a plan that has its `operations` its `jobs` and `orders`.
void add_planned_orders(const Shop& shop, Plan& plan);

}  // namespace tokenrace::core
