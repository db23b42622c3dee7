// The questions, each from typed options to a typed result. All throw InputError for options that cannot go
// together, and NoAnswer when a controller or a net cannot be made.
#pragma once

#include "analysis/questions/experiment.hpp"
#include "io/plant/problem.hpp"
#include "tokenrace/inspect.hpp"
#include "tokenrace/risk.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::core {

/// These do their work in `finish`. When there is no plan, the result has an `error`.
[[nodiscard]] Experiment<Plan> plan_experiment(const Problem& problem, const PlanOptions& options);
[[nodiscard]] Experiment<Inspection> inspection_experiment(const Problem& problem,
                                                           const InspectOptions& options);

[[nodiscard]] Experiment<Simulation> simulation_experiment(const Problem& problem,
                                                           const AnyController& controller,
                                                           const SimulationOptions& options);
[[nodiscard]] Experiment<RiskTrial> risk_experiment(const Problem& problem, const RiskOptions& options);

}  // namespace tokenrace::core
