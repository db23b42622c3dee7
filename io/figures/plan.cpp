#include <fmt/format.h>

#include "io/figures/figures.hpp"
#include "sim/usage.hpp"

namespace tokenrace::core {

void add_plan_figures(Document& document, const Problem& problem, const Plan& plan) {
    if (plan.firings.empty()) return;
    const Net& net = *problem.net;
    document.add(gantt_chart("The plan", problem, plan.firings, {},
                             plan.means ? plan.means->delays : std::vector<std::optional<double>>{}));
    const Schedule firings = schedule_of(plan.firings, net.scale());
    Totals totals;
    add_usage(net, firings, makespan(firings), totals);
    if (const Usage usage(net, totals); usage.time() > 0) {
        std::vector<double> tokens(net.place_count());
        for (PlaceId p = 0; p < tokens.size(); ++p) tokens[p] = usage.token_time(p) / usage.time();
        add_resource_use(document, problem, tokens, "the plan");
    }
    add_trajectory(document, "the plan", net, plan.firings);
}

Chart front_chart(std::span<const Plan::FrontPoint> front) {
    Series plans{"plan", Series::Style::points},
        best{"least risk within that makespan", Series::Style::steps};
    for (const Plan::FrontPoint& point : front) plans.points.push_back({point.makespan, point.risk});
    best.points = plans.points;
    plans.group = best.group = "front";
    return {"Makespan against risk", "No plan is both shorter and safer than one of these.",
            Plot{{"makespan"}, {"risk", false, true}, {plans, best}}};
}

void add_risk_figures(Document& document, const Problem& problem, const RiskTrial& trial) {
    Series formula{"formula", Series::Style::points}, simulated{"simulated", Series::Style::points};
    const auto add = [&](double x, std::optional<double> value, const std::optional<Interval>& estimate) {
        if (value) formula.points.push_back({x - 0.05, *value});
        if (estimate) simulated.points.push_back(plot_point(x + 0.05, *estimate));
    };
    add(0, trial.formulas.exact, trial.simulated);
    add(1, trial.formulas.proposition1, trial.simulated_exponential);
    if (!simulated.points.empty()) {
        document.add(
            Chart{"Risk by formula and by simulation",
                  "Fixed waits follow the exact formula, and exponential waits follow Proposition 1.",
                  Plot{{"waits", false, false, {"fixed", "exponential"}},
                       {"probability of a disturbance", false, true},
                       {formula, simulated}}});
    }
    if (!trial.firings.empty()) document.add(gantt_chart("The plan", problem, trial.firings));
    add_net_drawing(document, problem.loaded->model);
}

}  // namespace tokenrace::core
