#include "analysis/questions/shop_plan.hpp"

#include <fmt/format.h>

#include <map>

#include "analysis/questions/planners.hpp"
#include "analysis/questions/shop_setup.hpp"
#include "engine/scheduling/shop_planner.hpp"
#include "engine/shop/assumptions.hpp"
#include "engine/shop/description.hpp"
#include "engine/shop/net_features.hpp"
#include "io/formats/loaded_shop.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

/// An option that only the planners of nets read, or nothing.
std::string_view option_of_net(const LoadedModel& loaded, const PlanOptions& options) {
    const std::array<std::pair<bool, std::string_view>, 10> flags{{
        {options.planner != tokenrace::Planner::automatic, "--planner"},
        {options.heuristic.has_value(), "--heuristic"},
        {options.beam_global || options.beam_local || options.beam_deepest_first.has_value(),
         "an option of beam"},
        {options.grade, "--grade"},
        {options.max_risk.has_value(), "--max-risk"},
        {options.pareto, "--pareto"},
        {options.search.await, "--await"},
        {options.scenario == Scenario::robust, "--scenario 3"},
        {loaded.is_net_changed, "an option that changes a goal or a transition"},
        {true, ""},
    }};
    return std::ranges::find(flags, true, &std::pair<bool, std::string_view>::first)->second;
}

bool fits_net(const Plant& plant) {
    if (feature_beyond_net(*plant.shop())) return false;
    try {
        return with_shop_net(plant.loaded()) != nullptr;
    } catch (const InputError&) {
        return false;  // too large
    }
}

void warn_of_assumptions(const Problem& problem, bool counts_failures) {
    const Shop& shop = *problem.shop;
    const auto any_operation = [&](const auto& holds) { return std::ranges::any_of(shop.operations, holds); };
    if (any_operation([&](const ShopOperation& operation) { return can_be_interrupted(shop, operation); })) {
        problem.warn(counts_failures ? "each operation is stretched by what failures cost it on average, "
                                       "without any wait for a crew. Real runs "
                                       "scatter, and usually do worse: 'tokenrace simulate' says by how much"
                                     : "the plan assumes that nothing fails. --durations mean allows for "
                                       "failures, and 'tokenrace simulate' "
                                       "says how likely each order is to be late");
        for (const std::string& warning :
             counts_failures ? restart_warnings(shop) : std::vector<std::string>())
            problem.warn(warning);
    }
    if (any_operation([](const ShopOperation& operation) {
            return !has_fixed_work(operation) || !is_fixed(operation.setup);
        }))
        problem.warn("each random time is planned as its mean");
    if (std::ranges::any_of(shop.jobs,
                            [](const ShopJob& job) { return job.arrivals && !is_fixed(*job.arrivals); }))
        problem.warn("arrivals are planned at their mean gaps");
    if (std::ranges::any_of(shop.resources, [](const ShopResource& resource) { return resource.down > 0; }))
        problem.warn("a unit that is down is planned to be back after its mean repair time");
}

std::string stop_note(const ShopPlan& found, const ShopPlanOptions& search) {
    switch (found.stop) {
        case ShopPlan::Stop::stalled:
            return "The search stopped when it had long found nothing better.";
        case ShopPlan::Stop::work:
            return fmt::format("The search stopped at the limit of {} units of work (--max-expanded).",
                               count_text(search.work));
        case ShopPlan::Stop::time:
            return fmt::format("The search stopped at the time limit of {} s (--time-limit).",
                               search.seconds);
        case ShopPlan::Stop::interrupted:
            return "The search stopped at an interruption.";
        case ShopPlan::Stop::proved:
            break;
    }
    return "";
}

Plan public_plan(const CompiledShop& compiled, const ShopPlan& found, const ShopPlanOptions& search) {
    const Shop& shop = compiled.shop();
    Plan plan{{},
              found.makespan,
              found.makespan_bound,
              found.value == found.lower_bound,
              found.work,
              found.stop == ShopPlan::Stop::time,
              stop_note(found, search)};
    plan.objective = {search.objective, found.value, found.lower_bound};
    const auto unit_id = [&](ShopIndex unit) {
        const ShopIndex resource = compiled.resource_of[unit];
        return UnitId{resource, static_cast<Tokens>(unit - compiled.resources[resource].first_unit)};
    };
    for (const PlannedOperation& row : found.operations) {
        Plan::Operation& added =
            plan.operations.emplace_back(Plan::Operation{shop.jobs[row.job].name,
                                                         shop.operations[row.operation].name,
                                                         {},
                                                         row.start,
                                                         row.end,
                                                         row.job,
                                                         row.operation,
                                                         {},
                                                         row.execution,
                                                         row.setup,
                                                         row.work_start,
                                                         row.leaves,
                                                         row.is_under_way});
        for (const ShopIndex unit : row.units) {
            added.resources.push_back(compiled.unit_name(unit));
            added.units.push_back(unit_id(unit));
        }
    }
    for (const PlannedRepair& repair : found.repairs)
        plan.repairs.push_back(
            {unit_id(repair.unit),
             repair.crew == kNoShopIndex ? std::nullopt : std::optional(unit_id(repair.crew)), repair.start,
             repair.end});
    add_planned_orders(shop, plan);
    for (const Plan::Operation& row : plan.operations) {
        std::uint64_t& executions = plan.jobs[row.job_index].executions;
        executions = std::max(executions, row.execution.value_or(0) + 1);
    }
    return plan;
}

}  // namespace

Problem planned_problem(const Plant& plant, const PlanOptions& options, const Listener& listener) {
    const auto pose = [&](Problem::Form form) {
        return Problem(plant, options.scenario, options.search.max_states, listener, form);
    };
    if (plant.shop() == nullptr) {
        refuse_if(options.objective.value_or(Objective::makespan) != Objective::makespan, "objective",
                  "is for shops. A net's plan makes the makespan least");
        return pose(Problem::Form::net);
    }
    const Objective objective = options.objective.value_or(default_objective(*plant.shop()));
    const std::string_view option = option_of_net(*plant.loaded(), options);
    if (option.empty())
        return pose(objective == Objective::makespan && fits_net(plant) ? Problem::Form::net
                                                                        : Problem::Form::shop);
    refuse_if(options.objective && objective != Objective::makespan, "objective",
              fmt::format("must be makespan with {}, which plans on the shop's net", option));
    Problem problem = pose(Problem::Form::net);
    if (objective != Objective::makespan)
        problem.warn(fmt::format(
            "{} plans on the shop's net, so this plan makes the makespan least and ignores the due dates",
            option));
    return problem;
}

Experiment<Plan> shop_plan_experiment(const Problem& problem, const PlanOptions& options) {
    problem.warn_if_unused(options.search.depth.has_value(), "depth", "only --planner mpc reads it");
    problem.warn_if_unused(options.search.horizon.has_value(), "horizon", "only --planner mpc reads it");
    problem.warn_if_unused(options.search.max_states.has_value(), "max-states",
                           "the planner of shops stores no states");
    ShopPlanOptions search{objective_of(problem, {.objective = options.objective}),
                           options.durations == Durations::mean};
    search.work = options.max_expanded.value_or(search.work);
    search.seconds = time_limit_of(options).value_or(search.seconds);
    search.parallel = true;
    search.on_progress = [problem](double done) { problem.show_progress("plan", done); };
    return {[=](const Tallies&) {
        const CompiledShop compiled(problem.shop, search.counts_failures);
        for (const std::string& warning : compiled.warnings) problem.warn(warning);
        warn_of_assumptions(problem, search.counts_failures);
        Plan plan;
        try {
            plan = public_plan(compiled, plan_shop(compiled, search), search);
        } catch (const NoAnswer& error) {
            plan.error = error.what();
        }
        problem.show_progress("", 1);
        plan.warnings = problem.warnings();
        return plan;
    }};
}

void add_planned_orders(const Shop& shop, Plan& plan) {
    std::vector<std::map<ShopIndex, std::uint64_t>> counts(shop.jobs.size());  // by job, then by operation
    std::vector<double> finishes(shop.jobs.size());
    for (const Plan::Operation& row : plan.operations) {
        ++counts[row.job_index][row.operation_index];
        finishes[row.job_index] = std::max(finishes[row.job_index], row.end);
    }
    for (ShopIndex index = 0; index < shop.jobs.size(); ++index) {
        const ShopJob& job = shop.jobs[index];
        plan.jobs.push_back({job.name});
        for (const auto& [operation, count] : counts[index])
            plan.jobs.back().operations.emplace_back(shop.operations[operation].name, count);
        if (counts[index].empty()) continue;
        // A finish has been rounded to a tick, and the due date has not.
        const double past = finishes[index] - job.due.value_or(HUGE_VAL);
        plan.orders.push_back(
            {index, job.name, finishes[index], job.due, past > 1e-12 * finishes[index] ? past : 0});
    }
}

}  // namespace tokenrace::core
