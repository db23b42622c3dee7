#include "analysis/measure/part.hpp"

#include <fmt/format.h>

#include "analysis/questions/simulate.hpp"
#include "engine/markov/tangible_steps.hpp"
#include "engine/net/marking_expressions.hpp"

namespace tokenrace::core {
namespace {

constexpr double kDefaultMeasurePrecision = 0.01;
constexpr std::uint64_t kMostSampledRuns = 1'000'000'000;
/// About half a minute on one core; for a user who names a precision, twenty minutes.
constexpr std::uint64_t kUsualWork = 500'000'000, kWorkForPrecision = 20'000'000'000;

/// Empty when there is a chain to solve.
std::string why_not_exact(const MeasuredCase& one) {
    if (one.shop) return "this is a shop";
    const Net& net = *one.problem.net;
    if (one.controller.factory && !net.moves().empty())
        return fmt::format("the controller is {}, not race", one.controller.report.name);
    return why_not_markovian(net);
}

}  // namespace

RunOptions MeasuredCase::run_options() const {
    return run_options_of(problem, options);
}

ExactLimits MeasuredCase::exact_limits() const {
    return {problem.max_states, std::min(ExactLimits{}.tolerance, precision_of(options))};
}

Expression MeasuredCase::expression(std::string_view option, const std::string& text) const {
    try {
        if (shop) return parse_shop_expression(problem, text, option == "mean");
        return parse_marking_expression(text, index_places(problem.net->model()), problem.loaded->parameters);
    } catch (const InputError& error) {
        throw InputError(fmt::format("--{} has {}", option, error.what()));
    }
}

bool try_exactly(MeasuredCases cases, MeasureMethod method,
                 const std::function<void(const MeasuredCase&)>& solve) {
    if (method != MeasureMethod::automatic && method != MeasureMethod::exact) return false;
    for (const MeasuredCase& one : cases) {
        const std::string reason = why_not_exact(one);
        if (reason.empty()) continue;
        if (method == MeasureMethod::automatic) return false;
        throw InputError(fmt::format(
            "--method exact needs a net of exponential and immediate transitions, but {}", reason));
    }
    try {
        for (const MeasuredCase& one : cases) solve(one);
        return true;
    } catch (const TimelessTrap&) {
        throw;
    } catch (const NoAnswer& error) {
        if (method == MeasureMethod::exact) throw;
        cases.front().problem.warn(fmt::format("the answer is simulated, not exact: {}", error.what()));
        return false;
    }
}

MeasurePart exact_part(std::vector<std::vector<Measured>> values) {
    for (std::size_t c = 1; c < values.size(); ++c) {
        for (std::size_t k = 0; k < values[c].size(); ++k) {
            const Interval& own = values[c][k].estimate;
            const Interval& first = values[0].at(k).estimate;
            values[c][k].difference = {own.value - first.value, own.low - first.high, own.high - first.low};
        }
    }
    return {[values = std::move(values)](const Tally&, std::span<Measurement> results) {
        for (std::size_t c = 0; c < results.size(); ++c)
            results[c].measures.insert(results[c].measures.end(), values[c].begin(), values[c].end());
    }};
}

double precision_of(const SimulationOptions& options) {
    return options.precision.value_or(kDefaultMeasurePrecision);
}

Stopping sample_stopping(const SimulationOptions& options, std::uint64_t min_runs) {
    const std::uint64_t most = options.max_runs.value_or(kMostSampledRuns);
    const std::uint64_t work = options.precision ? kWorkForPrecision : kUsualWork;
    return {.runs = most,
            .precision = options.max_runs && !options.precision ? 0 : precision_of(options),
            .min_runs = std::min(min_runs, most),
            .of_samples = true,
            .max_firings = options.max_runs ? 0 : work};
}

}  // namespace tokenrace::core
