// Typed results as charts.
#pragma once

#include <cmath>

#include "io/output/document.hpp"
#include "io/plant/problem.hpp"
#include "tokenrace/risk.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::core {

/// The distribution of the durations, the example runs, the use of resources and the net.
void add_simulation_figures(Document& document, const Problem& problem, const Simulation& result,
                            std::optional<double> deadline);
/// The Gantt chart, the use of resources, and the tokens and the work left along the plan.
void add_plan_figures(Document& document, const Problem& problem, const Plan& plan);
[[nodiscard]] Chart front_chart(std::span<const Plan::FrontPoint> front);
/// Each formula beside the simulation of its timing, then the plan and the net.
void add_risk_figures(Document& document, const Problem& problem, const RiskTrial& trial);

/// The drawing, or a sentence when the net is too large to be read in one.
void add_net_drawing(Document& document, const Model& model);

/// A plan or a run: a row for each machine of a shop, or for each transition of a net. `delays` replace those
/// of the net, by transition.
[[nodiscard]] Chart gantt_chart(std::string title, const Problem& problem, std::span<const Step> steps,
                                std::vector<Rule> rules = {},
                                std::span<const std::optional<double>> delays = {});

/// How a shop's resources spend their time, or the fullest places of a net. `tokens` are means over time, by
/// place, and `subject` says what they cover: "the plan".
void add_resource_use(Document& document, const Problem& problem, std::span<const double> tokens,
                      std::string_view subject);

/// The tokens and the cost J_FC along `steps`, as in Figure 6 of Lefebvre (2017). `subject` ends the titles.
void add_trajectory(Document& document, std::string_view subject, const Net& net,
                    std::span<const Step> steps);

[[nodiscard]] inline PlotPoint plot_point(double x, const Interval& y) {
    return std::isfinite(y.half_width()) ? PlotPoint{x, y.value, y.value - y.low, y.high - y.value}
                                         : PlotPoint{x, y.value};
}

}  // namespace tokenrace::core
