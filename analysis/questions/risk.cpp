#include "analysis/questions/risk.hpp"

#include <cmath>

#include "analysis/questions/planners.hpp"
#include "analysis/questions/questions.hpp"
#include "analysis/statistics/estimates.hpp"
#include "engine/net/constants.hpp"
#include "engine/net/survival.hpp"
#include "sim/plan_trial.hpp"

namespace tokenrace::core {
namespace {

Schedule plan_to_assess(const Problem& problem, const RiskOptions& options) {
    const Net& net = *problem.net;
    problem.warn_if_unused(options.sequence && options.search.depth, "depth", "--sequence gives the plan");
    problem.warn_if_unused(options.sequence && options.search.horizon, "horizon",
                           "--sequence gives the plan");
    if (options.sequence)
        return earliest_schedule(awaiting_net(foreseeing_net(net)), sequence_in(net, *options.sequence));
    require_marking_goal(net, "without --sequence, risk");
    PlanResult found = plan_with_mpc(net, mpc_options(net, problem, options.search));
    if (!found.found) throw NoAnswer(found.reason);
    return std::move(found.plan);
}

bool meets_unknown_law(const Net& net, const Schedule& plan) {
    Marking marking = net.initial_marking();
    for (const Firing& step : plan) {
        for (const TransitionId t : net.uncontrollables()) {
            if (net.role(t) == Role::unknown && net.enabled(t, marking)) return true;
        }
        net.fire(step.transition, marking);
    }
    return false;
}

}  // namespace

PlanRisk assess_risk(const Net& plant, const Schedule& plan) {
    PlanRisk risk;
    Marking marking = plant.initial_marking();
    Time now = 0;
    double total_hazard = 0;
    double log_product = 0;
    bool all_exponential = true;
    for (const Firing& step : plan) {
        Exposure exposure{step.time - now, plant.hazard(marking)};
        for (const TransitionId t : plant.uncontrollables()) {
            if (!plant.enabled(t, marking)) continue;
            exposure.dangerous = true;
            all_exponential =
                all_exponential && (plant.role(t) == Role::exponential || is_constant(plant, t));
        }
        const double hazard = exposure.hazard * static_cast<double>(exposure.wait);
        total_hazard += hazard;
        log_product += std::log1p(hazard);
        risk.belief += exposure.dangerous ? 1 : 0;
        risk.steps.push_back(exposure);
        plant.fire(step.transition, marking);
        now = step.time;
    }
    if (!plan.empty()) risk.belief /= static_cast<double>(plan.size());
    if (!review_plan(plant, plan).is_exact()) {
        risk.proposition1 = risk.exact = 1;
    } else if (all_exponential) {
        risk.proposition1 = 0 - std::expm1(-log_product);
        risk.exact = 0 - std::expm1(-total_hazard);
    }
    return risk;
}

bool is_sure_to_be_disturbed(const Net& plant, const Schedule& plan) {
    std::vector<Role> roles = plant.roles();
    bool any_is_bounded = false;
    for (const TransitionId t : plant.uncontrollables()) {
        if (is_constant(plant, t)) continue;
        const bool is_bounded =
            roles[t] == Role::drawn && std::isfinite(greatest_length(plant.model().transitions[t].timing));
        if (!is_bounded) roles[t] = Role::absent;
        any_is_bounded = any_is_bounded || is_bounded;
    }
    return any_is_bounded && std::isinf(exposure_of_plan(plant.with_roles(std::move(roles)), plan));
}

Experiment<RiskTrial> risk_experiment(const Problem& problem, const RiskOptions& options) {
    const TimeScale& scale = problem.net->scale();
    const Schedule plan = plan_to_assess(problem, options);
    const PlanRisk risk = assess_risk(*problem.net, plan);
    Replications runs{.stopping = {options.runs}};
    if (risk.exact || !meets_unknown_law(*problem.net, plan))
        runs.arms.push_back({scale, plan_trials(problem.net, plan, PlanWaits::fixed, options.seed)});
    if (risk.exact)
        runs.arms.push_back({scale, plan_trials(problem.net, plan, PlanWaits::exponential, options.seed)});

    const auto finish = [=](const Tallies& tallies) {
        const std::span<const Tally> arms = tallies.arms;
        RiskTrial trial{steps_of(plan, scale),
                        scale.units(makespan(plan)),
                        {risk.belief, risk.exact, risk.proposition1},
                        arms.empty() ? 0 : arms[0].runs};
        if (!arms.empty()) trial.simulated = proportion(arms[0].deviated, arms[0].runs);
        if (arms.size() > 1) trial.simulated_exponential = proportion(arms[1].deviated, arms[1].runs);
        trial.warnings = problem.warnings();
        return trial;
    };
    return {finish, std::move(runs)};
}

}  // namespace tokenrace::core
