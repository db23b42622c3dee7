#include "tokenrace/simulate.hpp"

#include "analysis/estimates.hpp"
#include "api/custom_controller.hpp"
#include "api/request.hpp"
#include "commands/controllers/choice.hpp"
#include "commands/frame/execute.hpp"
#include "commands/frame/threads.hpp"
#include "commands/simulate/arm.hpp"

namespace tokenrace::core {
namespace {

Request simulation_request(const SimulationOptions& options) {
    Request request = library_request(simulate_command(), options.scenario, options.search);
    request.set("runs", std::to_string(options.runs)).set("seed", std::to_string(options.seed));
    request.set("memory", options.restart_clocks ? "restart" : "keep");
    set_if_given(request, "deadline", options.deadline);
    set_if_given(request, "max-firings", options.max_firings);
    set_if_given(request, "threads", options.threads);
    return request;
}

ControllerFactory factory_of(const AnyController& controller, const Problem& problem,
                             const Request& request) {
    constexpr std::array kNames{"", "mpc", "race", "plan", "optimal", "rollout"};
    if (const auto* custom = std::get_if<CustomController>(&controller))
        return adapt_controller(problem.net, *custom);
    const std::string name = kNames.at(static_cast<std::size_t>(std::get<BuiltInController>(controller)));
    return choose_controller(name.empty() ? controller_name(problem, request) : name, problem, request)
        .factory;
}

Interval interval_of(const Estimate& estimate) {
    return {estimate.value, estimate.low, estimate.high};
}

Simulation simulation_of(const Tally& tally, const TimeScale& scale, bool has_deadline) {
    Simulation result;
    result.runs = tally.runs;
    result.outcomes = {tally.count(Outcome::reached), tally.count(Outcome::deadlock),
                       tally.count(Outcome::blocked), tally.count(Outcome::violated),
                       tally.count(Outcome::cut_off)};
    if (result.outcomes.reached > 0) {
        const DurationSummary summary = summarise_durations(tally, scale);
        result.duration = {interval_of(summary.mean),
                           summary.deviation,
                           summary.least,
                           summary.most,
                           summary.p50,
                           summary.p90,
                           summary.p99};
    }
    result.deviation = interval_of(proportion(tally.deviated, tally.runs));
    if (has_deadline) result.late = interval_of(proportion(tally.late, tally.runs));
    return result;
}

/// With one controller, only `first` of the result is set.
Comparison simulate_together(const Model& model, const std::vector<AnyController>& controllers,
                             const SimulationOptions& options) {
    const Request request = simulation_request(options);
    const Problem problem = library_problem(model, request);
    const Stopping stopping = stopping_in(request);
    const bool paired = controllers.size() == 2;
    BatchTally tally;
    with_threads(threads_for(request), [&] {
        std::vector<Arm> arms;
        arms.reserve(controllers.size());
        for (const AnyController& controller : controllers) {
            arms.push_back(simulation_arm(problem, request, factory_of(controller, problem, request)));
        }
        Batch batch(std::move(arms), std::vector<Batch::Pair>(paired ? 1 : 0, {0, 1}));
        for (std::uint64_t end = 0; (end = next_run_count(stopping, tally)) > tally.runs();) {
            tally.merge(batch.run(tally.runs(), end - tally.runs()));
        }
    });
    const TimeScale& scale = problem.net->scale();
    Comparison result;
    result.first = simulation_of(tally.arms.front(), scale, options.deadline.has_value());
    if (!paired) return result;
    result.second = simulation_of(tally.arms.back(), scale, options.deadline.has_value());
    const PairedMoments& pair = tally.pairs.front().durations;
    if (pair.first.count > 0) result.difference = interval_of(paired_difference(pair, scale, scale));
    return result;
}

}  // namespace
}  // namespace tokenrace::core

namespace tokenrace {

Simulation simulate(const Model& model, const AnyController& controller, const SimulationOptions& options) {
    return core::simulate_together(model, {controller}, options).first;
}

Comparison compare(const Model& model, const AnyController& first, const AnyController& second,
                   const SimulationOptions& options) {
    return core::simulate_together(model, {first, second}, options);
}

}  // namespace tokenrace
