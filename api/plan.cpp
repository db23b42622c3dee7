#include "tokenrace/plan.hpp"

#include <array>

#include "analysis/risk.hpp"
#include "api/request.hpp"
#include "commands/plan/planners.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace {

Plan plan(const Model& model, const PlanOptions& options) {
    constexpr std::array kPlannerNames{"auto", "mpc", "dijkstra", "astar", "beam"};
    core::Request request = core::library_request(core::plan_command(), options.scenario, options.search);
    request.set("planner", kPlannerNames.at(static_cast<std::size_t>(options.planner)));
    core::set_if_given(request, "time-limit", options.time_limit);
    const core::Problem problem = core::library_problem(model, request);
    const core::Net& net = *problem.net;
    core::require_marking_goal(net, "a plan");
    const core::PlanResult found = core::run_planner(net, problem, request);
    if (!found.found) throw NoAnswer(found.reason);

    Plan result;
    for (const core::Firing& step : found.plan)
        result.firings.push_back({step.transition, net.scale().units(step.time)});
    result.makespan = net.scale().units(core::makespan(found.plan));
    result.lower_bound = net.scale().units(found.lower_bound);
    result.optimal = found.optimal && !core::has_awaited_steps(net, found.plan);
    return result;
}

Risk assess_risk(const Model& model, std::span<const Step> firings) {
    const core::Net net(model);
    core::Marking marking = net.initial_marking();
    core::Schedule schedule;
    double now = 0;
    for (const Step& step : firings) {
        if (step.transition >= net.transition_count() || !net.enabled(step.transition, marking)) {
            throw InputError(
                fmt::format("step {} of the plan is not an enabled transition", schedule.size() + 1));
        }
        if (!(step.time >= now)) {
            throw InputError(fmt::format("step {} of the plan is at time {}, before {}", schedule.size() + 1,
                                         step.time, now));
        }
        now = step.time;
        net.fire(step.transition, marking);
        schedule.push_back({step.transition, net.scale().ticks(now)});
    }
    const core::PlanRisk risk = core::assess_risk(net, schedule);
    return {risk.belief, risk.exact, risk.proposition1};
}

}  // namespace tokenrace
