#include "commands/plan/under_risk.hpp"

#include <fmt/format.h>

#include <cmath>

#include "commands/figures/plan.hpp"
#include "commands/figures/report.hpp"
#include "commands/plan/describe.hpp"
#include "commands/plan/planners.hpp"
#include "engine/policy/risk_front.hpp"
#include "io/output/numbers.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Work spent on the least risk there is, only to mention it.
constexpr std::uint64_t kBudgetOfHint = 300'000;

double max_risk_in(const Request& request) {
    return request.has("max-risk") ? request.number("max-risk", 0, 1) : 1;
}

FrontOptions front_options(const Problem& problem, const Request& request) {
    FrontOptions options{exposure_of_risk(max_risk_in(request)), !request.has("pareto"), problem.max_states};
    if (request.has("max-expanded")) options.max_expanded = request.whole("max-expanded", 1);
    options.seconds = time_limit_in(request).value_or(options.seconds);
    return options;
}

std::string why_no_plan(const Net& net, const RiskFront& front, FrontOptions options) {
    const std::string within =
        fmt::format("a risk of at most {}", number_text(risk_of_exposure(options.max_exposure)));
    if (!front.limit.empty())
        return fmt::format("the search met {} before it found a plan with {}", front.limit, within);
    options.max_exposure = exposure_of_risk(1);
    options.shortest_only = false;
    options.max_expanded = std::min(options.max_expanded, kBudgetOfHint);
    const RiskFront whole = find_risk_front(net, options);
    if (whole.plans.empty() && whole.limit.empty())
        return "no plan of controllable firings alone reaches the goal";
    if (whole.plans.empty()) return "no plan has " + within;
    const double least = risk_of_exposure(whole.plans.back().exposure);
    return fmt::format("no plan has {}: the safest {}has a risk of {}, and takes {} time units", within,
                       whole.limit.empty() ? "" : "one found ", number_text(least),
                       number_text(net.scale().units(makespan(whole.plans.back().plan))));
}

/// The front's shortest plan.
PlanResult first_of(const Net& net, const RiskFront& front, const FrontOptions& options) {
    PlanResult result{!front.plans.empty(), {}, front.lower_bound, false, front.expanded, front.timed_out};
    if (!result.found) {
        result.reason = why_no_plan(net, front, options);
        return result;
    }
    result.plan = front.plans.front().plan;
    result.optimal = makespan(result.plan) == front.lower_bound;
    if (!front.limit.empty() && !(options.shortest_only && result.optimal)) {
        result.reason = fmt::format("The search met {}, so {}.", front.limit,
                                    options.shortest_only
                                        ? "a shorter plan may exist"
                                        : "the front may lack points, and those not proved may be beaten");
    }
    return result;
}

void add_front(const Net& net, const RiskFront& front, Result& result) {
    Json points = Json::array();
    Table table{"The front", {"makespan", "risk", "exposure", "firings", "proved"}, {}};
    for (const auto& [plan, exposure] : front.plans) {
        const double time = net.scale().units(makespan(plan));
        const bool is_proved = points.size() < front.proved;
        points.push_back({{"makespan", time},
                          {"risk", risk_of_exposure(exposure)},
                          {"exposure", std::isinf(exposure) ? Json() : Json(exposure)},
                          {"proved", is_proved},
                          {"firings", firings_json(net, net.scale(), plan)}});
        table.rows.push_back({number_text(time), number_text(risk_of_exposure(exposure)),
                              number_text(exposure), count_text(plan.size()), is_proved ? "yes" : "no"});
    }
    result.json["pareto"] = std::move(points);
    result.json["pareto_complete"] = front.limit.empty();
    result.document.headline = fmt::format(
        "The front has {}. The shortest plan, shown below, takes {} time units at a risk of {}; the safest "
        "takes "
        "{} at a risk of {}.",
        count_text(front.plans.size(), "point"), table.rows.front()[0], table.rows.front()[1],
        table.rows.back()[0], table.rows.back()[1]);
    result.document.blocks.insert(result.document.blocks.begin(), std::move(table));
}

}  // namespace

OptionSpec max_risk_option() {
    return {"max-risk", "P", "Plan so that an uncontrollable transition fires with probability at most P"};
}

OptionSpecs under_risk_options() {
    return {max_risk_option(),
            {"pareto", "", "List every plan that no other beats in both makespan and risk"}};
}

PlanResult plan_within_risk(const Problem& problem, const Request& request) {
    const FrontOptions options = front_options(problem, request);
    return first_of(*problem.net, find_risk_front(*problem.net, options), options);
}

Result plan_under_risk(const Problem& problem, const Request& request) {
    const Net& net = *problem.net;
    const FrontOptions options = front_options(problem, request);
    if (options.shortest_only && max_risk_in(request) == 1) {
        return describe_plan(problem, request, net, run_planner(net, problem, request));
    }
    if (const std::string planner = request.text("planner"); planner == "mpc" || planner == "beam") {
        throw InputError(
            fmt::format("--max-risk and --pareto need an exact search; leave out --planner {}", planner));
    }
    const RiskFront front = find_risk_front(net, options);
    const PlanResult found = first_of(net, front, options);
    Result result = describe_plan(problem, request, net, found);
    if (!found.found) return result;
    result.json["risk"]["exact"] =
        risk_of_exposure(front.plans.front().exposure);  // known here for every law
    if (options.shortest_only) {
        result.document.headline = fmt::format("Among the plans with a risk of at most {}: {}",
                                               request.text("max-risk"), result.document.headline);
    } else {
        add_front(net, front, result);
        auto& blocks = result.document.blocks;
        if (wants_figures(request)) blocks.insert(blocks.begin(), front_chart(result.json["pareto"]));
    }
    return result;
}

}  // namespace tokenrace::core
