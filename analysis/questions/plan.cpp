#include <fmt/format.h>

#include "analysis/questions/planners.hpp"
#include "analysis/questions/questions.hpp"
#include "analysis/questions/risk.hpp"
#include "analysis/questions/shop_plan.hpp"
#include "engine/net/constants.hpp"
#include "engine/search/planner.hpp"
#include "engine/shop/mean_net.hpp"
#include "engine/shop/restart_time.hpp"
#include "engine/shop/timeline.hpp"
#include "engine/support/interrupt.hpp"
#include "io/options/commands.hpp"

namespace tokenrace::core {
namespace {

/// Of the time limit, for the failure-blind plan.
constexpr double kBlindTimeShare = 0.4;
/// For the search that tells what --await would gain: its work, and its share of the time limit.
constexpr std::uint64_t kWorkOfAwaiting = 20'000;
constexpr double kAwaitingTimeShare = 0.1;

void check_plan_options(const Problem& problem, const PlanOptions& options) {
    using Method = tokenrace::Planner;
    const bool on_means = options.durations == Durations::mean, on_risk = options.max_risk || options.pareto;
    refuse_if(on_means && on_risk, options.max_risk ? "max-risk" : "pareto",
              "cannot be combined with --durations mean");
    refuse_if(options.grade && (on_means || on_risk), "grade",
              "cannot be combined with --durations mean, --max-risk or --pareto");
    refuse_if(options.search.await && on_risk, "await", "cannot be combined with --max-risk or --pareto");
    if (options.planner != Method::beam) {
        refuse_if(options.beam_global.has_value(), "beam-global", "needs --planner beam");
        refuse_if(options.beam_local.has_value(), "beam-local", "needs --planner beam");
        refuse_if(options.beam_deepest_first.has_value(), "beam-ties", "needs --planner beam");
    }
    const bool is_mpc = options.planner == Method::mpc;
    refuse_if(options.heuristic && (is_mpc || options.planner == Method::dijkstra), "heuristic",
              "needs --planner auto, astar or beam");
    problem.warn_if_unused(options.search.depth && !is_mpc, "depth", "only --planner mpc reads it");
    problem.warn_if_unused(options.search.horizon && !is_mpc, "horizon", "only --planner mpc reads it");
    problem.warn_if_unused(options.time_limit && is_mpc && !options.grade, "time-limit",
                           "--planner mpc does not read it");
    problem.warn_if_unused(options.max_expanded && is_mpc, "max-expanded", "--planner mpc does not read it");
}

/// For a goal that is out of reach.
std::string dead_end_hint(const Net& plant) {
    return fmt::format(". 'tokenrace inspect' shows a way into a deadlock, if there is one{}",
                       plant.goal_kind() == Goal::Kind::exactly
                           ? ". An exact goal must also list the idle resources; 'at_least' need not"
                           : "");
}

void add_operations(const ShopLayout& layout, const TimeScale& scale, const Schedule& firings, Plan& plan) {
    const Shop& shop = layout.shop;
    for (const OperationRun& run : shop_timeline(layout, firings).operations) {
        const double start = scale.units(run.from), end = scale.units(run.to);
        Plan::Operation& added =
            plan.operations.emplace_back(Plan::Operation{shop.jobs[run.job].name,
                                                         shop.operations[run.operation].name,
                                                         {},
                                                         start,
                                                         end,
                                                         run.job,
                                                         run.operation,
                                                         {},
                                                         {},
                                                         0,
                                                         start,
                                                         end});
        for (const ResourceUnit& unit : run.units) {
            added.resources.push_back(unit_name(shop.resources[unit.resource], unit.unit));
            added.units.push_back({unit.resource, unit.unit});
        }
    }
    add_planned_orders(shop, plan);
    plan.objective = {Objective::makespan, plan.makespan, plan.lower_bound};
    for (const Firing& step : firings) {
        const ShopEvent& event = layout.events[step.transition];
        if (event.begins_execution) ++plan.jobs[event.job].executions;
    }
}

/// The times of `found` are on the scale of `timed`, whose transitions are numbered as in `problem.net`.
Plan plan_of(const Problem& problem, const Net& timed, const PlanResult& found) {
    const Net& plant = *problem.net;
    const TimeScale& scale = timed.scale();
    Plan plan{steps_of(found.plan, scale),
              scale.units(makespan(found.plan)),
              found.lower_bound < kNever ? scale.units(found.lower_bound) : HUGE_VAL,
              found.found && found.optimal && !has_awaited_steps(timed, found.plan),
              found.expanded,
              found.timed_out};
    if (!found.found) {
        plan.error =
            found.reason + (found.lower_bound < kNever || has_constants(plant) ? "" : dead_end_hint(plant));
        return plan;
    }
    plan.note = found.reason;
    const bool has_plant_delays = &timed.model() == &plant.model();
    const std::optional<Schedule> real =
        has_plant_delays ? found.plan : plan_on_other_delays(found.plan, timed, plant);
    const PlanRisk risk = real ? assess_risk(plant, *real) : PlanRisk{1, 1, 1};
    plan.risk = {risk.belief, risk.exact, risk.proposition1};
    if (!real) problem.warn("on nominal durations, a constant transition gets in the way of this plan");
    if (real && !risk.exact && is_sure_to_be_disturbed(plant, *real)) {
        plan.risk.exact = 1;
        problem.warn(
            "no run can follow this plan: a random clock is sure to run out during it. "
            "'plan --pareto' lists the plans that can happen");
    }
    if (problem.loaded->shop) add_operations(*problem.loaded->shop, scale, found.plan, plan);
    return plan;
}

Plan plan_on_means(const Problem& problem, const PlanOptions& options) {
    const Net& plant = *problem.net;
    const ShopLayout* shop = problem.loaded->shop.get();
    const MeanNet mean = mean_net(plant, shop);
    const TimeScale& scale = mean.net.scale();
    const Net nominal = without_failures(plant, mean.loops);

    PlanResult found = run_planner(mean.net, problem, options, mean.loops.empty() ? 1 : 1 - kBlindTimeShare);
    std::optional<double> naive;
    if (const PlanResult blind = mean.loops.empty() || !found.found
                                     ? found
                                     : run_planner(nominal, problem, options, kBlindTimeShare);
        blind.found) {
        found.timed_out = found.timed_out || blind.timed_out;
        if (std::optional<Schedule> stretched = plan_on_other_delays(blind.plan, nominal, mean.net)) {
            naive = scale.units(makespan(*stretched));
            if (makespan(*stretched) < makespan(found.plan)) found.plan = std::move(*stretched);
        }
    }
    Plan plan = plan_of(problem, mean.net, found);
    Plan::OnMeans& means = plan.means.emplace(Plan::OnMeans{});
    means.delays.resize(plant.transition_count());
    for (const TransitionId t : mean.net.present()) means.delays[t] = mean.delays[t];
    const std::optional<Schedule> undisturbed = plan_on_other_delays(found.plan, mean.net, nominal);
    means.nominal_makespan = undisturbed ? nominal.scale().units(makespan(*undisturbed)) : HUGE_VAL;
    means.naive_makespan = naive;
    means.caveats = mean.caveats;
    for (std::size_t job = 0; job < plan.jobs.size(); ++job)
        plan.jobs[job].mean_duration = mean_job_duration(shop->shop, shop->shop.jobs[job]);
    return plan;
}

Plan plan_under_risk(const Problem& problem, const PlanOptions& options) {
    if (options.planner == tokenrace::Planner::mpc || options.planner == tokenrace::Planner::beam) {
        throw InputError(fmt::format("--max-risk and --pareto need an exact search; leave out --planner {}",
                                     options.planner == tokenrace::Planner::mpc ? "mpc" : "beam"));
    }
    const TimeScale& scale = problem.net->scale();
    const auto [front, shortest] = search_risk_front(problem, options, time_limit_of(options));
    Plan plan = plan_of(problem, *problem.net, shortest);
    if (!shortest.found) return plan;
    plan.risk.exact = risk_of_exposure(front.plans.front().exposure);  // known here for every law
    if (!options.pareto) return plan;
    for (const auto& [firings, exposure] : front.plans) {
        plan.pareto.push_back({steps_of(firings, scale), scale.units(makespan(firings)),
                               risk_of_exposure(exposure), exposure, plan.pareto.size() < front.proved});
    }
    plan.pareto_complete = front.limit.empty();
    return plan;
}

Plan planned(const Problem& problem, const PlanOptions& options) {
    if (options.durations == Durations::mean) return plan_on_means(problem, options);
    if (options.pareto || options.max_risk.value_or(1) < 1) return plan_under_risk(problem, options);
    const Net& net = *problem.net;
    const PlanResult found = run_planner(net, problem, options);
    Plan plan = plan_of(problem, net, found);
    if (found.found && !options.search.await && !interrupted()) {
        const PlanResult shorter = find_awaiting_plan(
            net, found.plan,
            {.max_states = problem.max_states,
             .max_expanded = std::min(kWorkOfAwaiting, options.max_expanded.value_or(kWorkOfAwaiting)),
             .seconds = kAwaitingTimeShare * time_limit_of(options).value_or(HUGE_VAL),
             .parallel = true});
        plan.awaiting = awaiting_of(net, shorter, found.plan);
        plan.stopped_by_time_limit = plan.stopped_by_time_limit || shorter.timed_out;
    }
    if (!options.grade) return plan;
    const PlanResult best = run_planner(
        net, problem, {.time_limit = options.time_limit, .search = {.await = options.search.await}});
    plan.stopped_by_time_limit = plan.stopped_by_time_limit || best.timed_out;
    if (best.found) plan.grade = {net.scale().units(makespan(best.plan)), best.optimal};
    return plan;
}

}  // namespace

Experiment<Plan> plan_experiment(const Problem& problem, const PlanOptions& options) {
    if (problem.is_shop_alone()) return shop_plan_experiment(problem, options);
    require_marking_goal(*problem.net, "a plan");
    check_plan_options(problem, options);
    return {[=](const Tallies&) {
        Plan plan = planned(problem, options);
        plan.warnings = problem.warnings();
        return plan;
    }};
}

}  // namespace tokenrace::core
