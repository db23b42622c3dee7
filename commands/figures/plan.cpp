#include "commands/figures/plan.hpp"

#include "commands/figures/gantt.hpp"
#include "commands/figures/json_figures.hpp"
#include "commands/figures/net_drawing.hpp"
#include "commands/figures/resources.hpp"
#include "commands/figures/trajectory.hpp"

namespace tokenrace::core {

void add_plan_figures(Document& document, const Problem& problem, const Net& timed, const Schedule& plan) {
    if (plan.empty()) return;
    document.add(gantt_chart("The plan", problem, timed, plan));
    Totals totals;
    add_usage(timed, plan, makespan(plan), totals);
    add_resource_use(document, problem, Usage(timed, totals), "the plan");
    add_trajectory(document, "the plan", timed, timed.scale(), plan);
}

Chart front_chart(const Json& pareto) {
    Series plans{"plan", Series::Style::points},
        best{"least risk within that makespan", Series::Style::steps};
    for (const Json& plan : pareto)
        plans.points.push_back({plan.at("makespan").get<double>(), plan.at("risk").get<double>()});
    std::ranges::sort(plans.points, {}, &PlotPoint::x);
    best.points = plans.points;
    plans.group = best.group = "front";
    return {"Makespan against risk", "No plan is both shorter and safer than one of these.",
            Plot{{"makespan"}, {"risk", false, true}, {plans, best}}};
}

void add_risk_figures(Result& result, const Problem& problem, const Schedule& plan) {
    Series formula{"formula", Series::Style::points}, simulated{"simulated", Series::Style::points};
    const auto add = [&](double x, const char* formula_key, const char* simulated_key) {
        if (const auto value = estimate_in(result.json, formula_key))
            formula.points.push_back({x - 0.05, value->value});
        if (const auto estimate = estimate_in(result.json.at(simulated_key), "probability"))
            simulated.points.push_back(plot_point(x + 0.05, *estimate));
    };
    add(0, "exact", "simulated");
    add(1, "proposition1", "simulated_exponential");
    if (!simulated.points.empty()) {
        result.document.add(
            Chart{"Risk by formula and by simulation",
                  "Fixed waits follow the exact formula, and exponential waits follow Proposition 1.",
                  Plot{{"waits", false, false, {"fixed", "exponential"}},
                       {"probability of a disturbance", false, true},
                       {formula, simulated}}});
    }
    if (!plan.empty()) result.document.add(gantt_chart("The plan", problem, *problem.net, plan));
    add_net_drawing(result.document, problem.loaded->model);
}

}  // namespace tokenrace::core
