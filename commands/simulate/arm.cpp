#include "commands/simulate/arm.hpp"

#include "commands/controllers/choice.hpp"
#include "sim/usage.hpp"

namespace tokenrace::core {
namespace {

/// The most runs under --precision, unless --runs says otherwise.
constexpr std::uint64_t kMostPreciseRuns = 1'000'000'000;

RunOptions run_options_in(const Problem& problem, const Request& request) {
    RunOptions options{seed_in(request), memory_in(request),
                       static_cast<std::uint64_t>(request.whole("max-firings", 1))};
    if (request.has("max-time")) options.max_time = problem.net->scale().ticks(request.number("max-time", 0));
    options.max_states = problem.max_states;
    return options;
}

}  // namespace

Stopping stopping_in(const Request& request) {
    Stopping stopping{static_cast<std::uint64_t>(request.whole("runs", 1))};
    if (!request.has("precision")) {
        request.refuse({"min-runs"}, "needs --precision");
        return stopping;
    }
    if (!request.has("runs")) stopping.runs = kMostPreciseRuns;
    stopping.precision = request.number("precision", 1e-9, 1);
    stopping.min_runs = std::min<std::uint64_t>(request.whole("min-runs", 2), stopping.runs);
    return stopping;
}

Arm simulation_arm(const Problem& problem, const Request& request, ControllerFactory controller) {
    SimulatorFactory simulators =
        simulators_for(problem.net, std::move(controller), run_options_in(problem, request));
    return {problem.net->scale(), request.has("usage") ? with_usage(problem.net, simulators) : simulators,
            request.has("deadline") ? problem.net->scale().ticks(request.number("deadline", 0)) : kNever};
}

}  // namespace tokenrace::core
