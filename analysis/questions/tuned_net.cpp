#include "analysis/questions/tuned_net.hpp"

#include "analysis/statistics/estimates.hpp"
#include "engine/net/failure_loops.hpp"
#include "engine/search/planner.hpp"
#include "io/formats/net_policy.hpp"
#include "io/text/files.hpp"
#include "sim/net/net_run.hpp"
#include "sim/priorities/fit.hpp"

namespace tokenrace::core {
namespace {

/// Sets the fit's random numbers apart from those of every run.
constexpr std::uint64_t kNetTuningStream = ~std::uint64_t{0} - 11;
/// The plan that the fit starts from may expand one state for this many firings of the budget.
constexpr std::uint64_t kFiringsForExpansion = 1000;

Schedule starting_plan(const Problem& problem, std::uint64_t budget) {
    const Net& net = *problem.net;
    if (net.goal_kind() == Goal::Kind::deadlock || net.has_expressions()) return {};
    try {
        return find_plan(
                   without_failures(net, find_failure_loops(net)),
                   {.max_states = problem.max_states, .max_expanded = 1 + budget / kFiringsForExpansion})
            .plan;
    } catch (const NoAnswer&) {
        return {};  // the fit has other starts
    }
}

void report_judgement(const Problem& problem, const PriorityFit& fit, ControllerReport::Tuned& report) {
    const TimeScale& scale = problem.net->scale();
    std::vector<double> gains;
    double total = 0;
    for (std::size_t i = 0; i < fit.race_runs.size(); ++i) {
        const bool has_reached = fit.fitted_runs[i].outcome == Outcome::reached;
        const bool race_has_reached = fit.race_runs[i].outcome == Outcome::reached;
        report.misses += has_reached ? 0 : 1;
        report.baseline_misses += race_has_reached ? 0 : 1;
        if (!has_reached || !race_has_reached) continue;
        gains.push_back(scale.units(fit.race_runs[i].duration - fit.fitted_runs[i].duration));
        total += scale.units(fit.race_runs[i].duration);
    }
    report.baseline = "race";
    report.is_baseline = fit.policy.empty();
    report.runs = fit.race_runs.size();
    report.candidates = fit.candidates;
    report.work = fit.work;
    if (!gains.empty()) {
        report.baseline_mean = total / static_cast<double>(gains.size());
        report.gain = mean_of(gains);
    }
}

}  // namespace

MadeController tuned_net_controller(const Problem& problem, const SimulationOptions& options) {
    const Net& net = *problem.net;
    const ControllerOptions& own = options.controller;
    MadeController made;
    ControllerReport::Tuned& report = made.report.tuned.emplace(ControllerReport::Tuned{});
    PriorityPolicy policy;
    if (own.policy) {
        policy = read_net_policy(decode_source(own.policy->string(), read_file(*own.policy)), net);
        problem.warn_if_unused(own.tuning_budget.has_value(), "tuning-budget",
                               "--policy is not fitted again");
    } else {
        if (net.goal_kind() == Goal::Kind::none)
            throw InputError("the tuned controller needs a goal to be fitted to, or --policy");
        require_simulable_laws(net);
        report.budget = own.tuning_budget.value_or(kDefaultNetTuningBudget);
        PriorityFit fit =
            fit_priorities(net, {memory_of(options), derive_seed(options.seed, kNetTuningStream),
                                 report.budget, starting_plan(problem, report.budget),
                                 [&](double done) { problem.show_progress("fitting", done); }});
        problem.show_progress("", 1);
        report_judgement(problem, fit, report);
        policy = std::move(fit.policy);
    }
    if (own.save_policy) write_file(*own.save_policy, net_policy_text(net, policy));
    made.factory = priority_controllers(problem.net, std::move(policy));
    return made;
}

}  // namespace tokenrace::core
