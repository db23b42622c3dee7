#include "analysis/questions/planners.hpp"

#include "engine/control/plan_order.hpp"
#include "engine/control/timed_controller.hpp"
#include "engine/net/constants.hpp"
#include "engine/search/foreseeing_planner.hpp"
#include "engine/search/planner.hpp"
#include "io/options/commands.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

/// Work spent on the least risk there is, only to mention it.
constexpr std::uint64_t kBudgetOfHint = 300'000;

PlannerOptions planner_options(const Problem& problem, const PlanOptions& options) {
    // By the public enumerators. mpc has a search of its own.
    constexpr std::array kPlanners{Planner::automatic, Planner::automatic, Planner::dijkstra, Planner::astar,
                                   Planner::beam};
    constexpr std::array kHeuristics{Heuristic::path, Heuristic::tree, Heuristic::load, Heuristic::best};
    PlannerOptions search{kPlanners.at(static_cast<std::size_t>(options.planner)),
                          kHeuristics.at(static_cast<std::size_t>(options.heuristic.value_or(Bound::best))),
                          problem.max_states};
    search.max_expanded = options.max_expanded.value_or(search.max_expanded);
    search.seconds = time_limit_of(options).value_or(search.seconds);
    search.parallel = true;
    search.await = options.search.await;
    search.beam = {options.beam_global.value_or(search.beam.global),
                   options.beam_local.value_or(search.beam.local),
                   options.beam_deepest_first.value_or(search.beam.deepest_first)};
    return search;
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

}  // namespace

MpcOptions mpc_options(const Net& net, const Problem& problem, const SearchOptions& search) {
    return {search.depth.value_or(MpcOptions{}.depth),
            search.horizon ? net.scale().ticks(*search.horizon) : kNever, problem.max_states, search.await};
}

std::optional<double> time_limit_of(const PlanOptions& options) {
    if (options.time_limit || options.planner != tokenrace::Planner::automatic || options.max_expanded)
        return options.time_limit;
    return kDefaultPlanSeconds;
}

PlanResult run_planner(const Net& net, const Problem& problem, const PlanOptions& options,
                       double time_share) {
    if (options.planner != tokenrace::Planner::mpc) {
        PlannerOptions search = planner_options(problem, options);
        search.seconds *= time_share;
        return find_plan(net, search);
    }
    PlanResult found = plan_with_mpc(net, mpc_options(net, problem, options.search));
    if (found.found && !has_awaited_steps(net, found.plan)) {
        const Net foreseeing = foreseeing_net(net);
        found.lower_bound = TimeLeft(foreseeing)(fresh_state(foreseeing, net.initial_marking()));
        found.optimal = found.lower_bound == makespan(found.plan);
    }
    return found;
}

std::optional<Schedule> plan_on_other_delays(const Schedule& plan, const Net& from, const Net& to) {
    if (plan.empty() || !needs_foresight(to)) return transferred_plan(plan, from, to);
    Schedule followed = follow_guide(to, plan);
    return followed.empty() ? std::nullopt : std::optional(std::move(followed));
}

std::optional<Awaiting> awaiting_of(const Net& net, const PlanResult& shorter, const Schedule& rival) {
    if (!shorter.found) return std::nullopt;
    std::vector<std::int64_t> more(net.transition_count());
    for (const auto& [plan, sign] : {std::pair{&shorter.plan, 1}, std::pair{&rival, -1}}) {
        const std::vector<StepKind> kinds = review_plan(net, *plan).steps;
        for (std::size_t i = 0; i < kinds.size(); ++i)
            more[(*plan)[i].transition] += kinds[i] == StepKind::awaited ? sign : 0;
    }
    Awaiting awaiting{net.scale().units(makespan(shorter.plan)), net.scale().units(makespan(rival))};
    for (const TransitionId t : net.uncontrollables()) {
        if (more[t] > 0) awaiting.transitions.push_back(net.name(t));
    }
    return awaiting;
}

FrontSearch search_risk_front(const Problem& problem, const PlanOptions& options,
                              std::optional<double> seconds) {
    FrontOptions search{exposure_of_risk(options.max_risk.value_or(1)), !options.pareto, problem.max_states};
    search.max_expanded = options.max_expanded.value_or(search.max_expanded);
    search.seconds = seconds.value_or(search.seconds);
    FrontSearch found{find_risk_front(*problem.net, search)};
    found.shortest = first_of(*problem.net, found.front, search);
    return found;
}

}  // namespace tokenrace::core
