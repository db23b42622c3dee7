#include "analysis/questions/simulate.hpp"

#include <numeric>

#include "analysis/questions/advice.hpp"
#include "analysis/questions/controllers.hpp"
#include "analysis/questions/shop_setup.hpp"
#include "analysis/questions/shop_simulation.hpp"
#include "analysis/questions/usage.hpp"
#include "analysis/statistics/estimates.hpp"
#include "engine/support/interrupt.hpp"
#include "io/results/phrases.hpp"
#include "sim/shop/net_orders.hpp"
#include "sim/usage.hpp"

namespace tokenrace::core {
namespace {

/// This many firings at one instant, at the end of a run that was cut off, show a cycle without delay.
constexpr std::size_t kInstantFirings = 100;
constexpr std::uint64_t kMostRepeatedRuns = 1000;
constexpr std::uint64_t kMostRepeatedFirings = 2'000'000;

Arm arm_of(const Problem& problem, ControllerFactory controller, const SimulationOptions& options) {
    const TimeScale& scale = problem.net->scale();
    RunOptions run = run_options_of(problem, options);
    run.paired = options.paired;
    if (options.usage) run.gather = needs_work(problem) ? Gather::usage_and_work : Gather::usage;
    const WatcherFactory watchers =
        problem.shop ? order_watchers(problem.net, problem.loaded->shop, objective_of(problem, options))
                     : nullptr;
    return {scale, watched_simulators(problem.net, std::move(controller), run, watchers),
            options.deadline ? scale.ticks(*options.deadline) : kNever};
}

Trace trace_of(Simulator& simulator, std::uint64_t run, const TimeScale& scale) {
    Schedule firings;
    const RunResult result = simulator.trace(run, firings);
    return {run, result.outcome, scale.units(result.duration), steps_of(firings, scale)};
}

std::string why_none_reached(const Net& net, const Arm& arm, const Simulation& result) {
    std::string reason = fmt::format("no run reached the goal ({})", other_outcomes_text(result.outcomes));
    if (result.outcomes.cut_off == 0)
        return result.firings == 0 ? reason + ": it is unreachable from the initial marking" : reason;
    const auto [run, outcome, duration, firings, operations] = trace_of(*arm.simulators(), 0, arm.scale);
    if (outcome != Outcome::cut_off) return reason;
    if (firings.size() < kInstantFirings ||
        firings[firings.size() - kInstantFirings].time != firings.back().time)
        return reason +
               ". Runs are cut off at --max-firings or --max-time, or as soon as they can only go on for "
               "ever";
    std::set<TransitionId> cycle;
    for (const Step& step : std::span(firings).last(kInstantFirings)) cycle.insert(step.transition);
    return fmt::format("{}. A zero-delay cycle fires again and again at time {}, with no time passing: {}",
                       reason, number_text(firings.back().time),
                       names_text(net.model(), std::vector(cycle.begin(), cycle.end())));
}

Simulation::Examples examples_of(const Problem& problem, const Arm& arm, const Tally& tally) {
    const std::uint64_t affordable = kMostRepeatedFirings / (tally.firings / tally.runs + 1) + 1;
    std::vector<RunResult> runs(
        std::min({tally.runs, std::max<std::uint64_t>(tally.runs / 10, 20), kMostRepeatedRuns, affordable}));
    const auto simulator = arm.simulators();
    UsageMeter meter(*problem.net, needs_work(problem));
    Schedule firings;
    for (std::uint64_t number = 0; number < runs.size(); ++number) {
        runs[number] = simulator->trace(number, firings);
        meter.add(firings, runs[number].duration);
    }
    Totals totals;
    meter.move_to(totals);
    std::vector<std::uint64_t> ranked(runs.size());
    std::iota(ranked.begin(), ranked.end(), 0);
    std::ranges::stable_sort(ranked, {}, [&](std::uint64_t i) {
        return std::pair{runs[i].outcome != Outcome::reached, runs[i].duration};
    });
    const std::uint64_t typical = ranked[(ranked.size() - 1) / 2], bad = ranked.back();
    Simulation::Examples examples{
        runs.size(), trace_of(*simulator, typical, arm.scale), {}, usage_of(problem, totals, runs.size())};
    if (runs[bad] != runs[typical]) examples.bad = trace_of(*simulator, bad, arm.scale);
    return examples;
}

}  // namespace

RunOptions run_options_of(const Problem& problem, const SimulationOptions& options) {
    RunOptions run{options.seed, memory_of(options)};
    run.max_firings = options.max_firings.value_or(run.max_firings);
    if (options.max_time) run.max_time = problem.net->scale().ticks(*options.max_time);
    run.max_states = problem.max_states;
    return run;
}

Stopping stopping_of(const SimulationOptions& options) {
    refuse_if(options.min_runs && !options.precision, "min-runs", "needs --precision");
    if (!options.precision) return {options.runs};
    const std::uint64_t most = options.max_runs.value_or(kDefaultMaxRuns);
    return {most, *options.precision, std::min(options.min_runs.value_or(kDefaultMinRuns), most)};
}

Simulation summarise_runs(const Arm& arm, const Tally& tally, const SimulationOptions& options,
                          const std::function<void(const std::string&)>& warn) {
    Simulation result{
        tally.runs,
        {tally.count(Outcome::reached), tally.count(Outcome::deadlock), tally.count(Outcome::blocked),
         tally.count(Outcome::violated), tally.count(Outcome::cut_off)}};
    if (result.outcomes.reached > 0) result.duration = summarise_durations(tally, arm.scale);
    if (result.duration && result.duration->doubtful) {
        warn(result.outcomes.reached == 1 ? "one run gives no interval for the mean duration"
                                          : fmt::format("the interval of the mean duration is doubtful: {} "
                                                        "are too few for durations like these. "
                                                        "Raise --runs",
                                                        count_text(result.outcomes.reached, "run")));
    }
    result.deviation = proportion(tally.deviated, tally.runs);
    if (options.deadline) {
        // The value lies midway between counting the undecided runs as late and as on time.
        const Interval least = proportion(tally.late - tally.undecided, tally.runs),
                       most = proportion(tally.late, tally.runs);
        result.late = {std::midpoint(least.value, most.value), least.low, most.high};
        result.undecided = tally.undecided;
    }
    if (result.undecided > 0) {
        warn(fmt::format(
            "{} of {} were cut off before the deadline, so they are neither late nor on time. The interval "
            "covers both",
            count_text(result.undecided), count_text(tally.runs, "run")));
    }
    result.firings = tally.firings;
    result.guesses = tally.guesses;
    result.precision_met = options.precision && is_precise(tally, *options.precision);
    for (const Histogram::Bucket& bucket : tally.histogram.buckets())
        result.histogram.push_back(
            {arm.scale.units(bucket.least), arm.scale.units(bucket.most), bucket.count});
    return result;
}

Experiment<Simulation> simulation_experiment(const Problem& problem, const AnyController& controller,
                                             const SimulationOptions& options) {
    if (problem.is_shop_alone()) return shop_simulation_experiment(problem, controller, options);
    const Stopping stopping = stopping_of(options);
    const MadeController made = make_controller(problem, controller, options);
    const Arm arm = arm_of(problem, made.factory, options);
    const auto finish = [=, report = made.report](const Tallies& tallies) {
        const Tally& tally = tallies.arms.front();
        Simulation result =
            summarise_runs(arm, tally, options, [&](const std::string& warning) { problem.warn(warning); });
        result.controller = report;
        if (problem.shop) add_orders_of_net(problem, options, tally, result);
        if (options.usage) result.usage = usage_of(problem, tally.totals, tally.runs);
        if (options.examples && !interrupted()) result.examples = examples_of(problem, arm, tally);
        const auto simulator = options.traces > 0 ? arm.simulators() : nullptr;
        for (std::uint64_t run = 0; run < std::min(tally.runs, options.traces); ++run)
            result.traces.push_back(trace_of(*simulator, run, arm.scale));
        if (result.outcomes.reached == 0) result.error = why_none_reached(*problem.net, arm, result);
        result.warnings = problem.warnings();
        return result;
    };
    Replications runs{{arm}, {}, stopping};
    if (controller_name(controller) == "auto" && made.report.name == "mpc")
        runs.advice = [=, mpc = made.factory] { return advice_against_mpc(problem, mpc, options); };
    return {finish, std::move(runs)};
}

}  // namespace tokenrace::core
