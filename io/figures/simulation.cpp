#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "io/figures/figures.hpp"
#include "io/output/numbers.hpp"
#include "io/report/axes.hpp"
#include "sim/simulator.hpp"

namespace tokenrace::core {
namespace {

constexpr double kMostBins = 70;

Chart durations_chart(const Simulation& result, const Simulation::Durations& summary,
                      std::vector<Rule> rules) {
    const auto reached = static_cast<double>(result.outcomes.reached);
    const double bins = std::clamp(2 * std::sqrt(reached), 10.0, kMostBins);
    // A bin spans several buckets, which are a thousandth of their value wide.
    const double width = round_step(std::max({(summary.max - summary.min) / bins, summary.max / 500, 1e-9}));
    const auto bin_of = [&](double duration) { return std::floor(duration / width + 1e-9); };
    Distribution bars{"duration", "share of runs", bin_of(summary.min) * width, width};
    bars.shares.resize(static_cast<std::size_t>(bin_of(summary.max) - bin_of(summary.min)) + 1);
    for (const Simulation::Bucket& bucket : result.histogram) {
        const double bin = bin_of(std::midpoint(bucket.least, bucket.most)) - bin_of(summary.min);
        bars.shares.at(static_cast<std::size_t>(bin)) += static_cast<double>(bucket.runs) / reached;
    }
    rules.push_back({"mean " + interval_text(summary.mean.value, summary.mean.low, summary.mean.high),
                     summary.mean.value});
    bars.rules = std::move(rules);
    return {"Distribution of the duration",
            fmt::format("Of the {} that reached the goal.", count_text(result.outcomes.reached, "run")),
            std::move(bars)};
}

void add_example_runs(Document& document, const Problem& problem, const Simulation::Examples& examples,
                      const std::vector<Rule>& rules) {
    const auto add_run = [&](const std::string& title, const Trace& trace, std::string_view rank) {
        const std::string end =
            trace.outcome == Outcome::reached
                ? "reaches the goal"
                : fmt::format("ends as {}", kOutcomeNames.at(static_cast<std::size_t>(trace.outcome)));
        Chart chart = gantt_chart(title, problem, trace.firings, rules);
        chart.caption =
            fmt::format("Run {} {} at {}: the {} of the first {}. {}", trace.run, end,
                        number_text(trace.duration), rank, count_text(examples.among, "run"), chart.caption);
        if (!trace.firings.empty()) document.add(std::move(chart));
    };
    add_run("A typical run", examples.typical, "median");
    if (examples.bad) add_run("A bad run", *examples.bad, "worst");
    add_trajectory(document, examples.bad ? "the bad run" : "that run", *problem.net,
                   examples.bad.value_or(examples.typical).firings);
}

}  // namespace

void add_simulation_figures(Document& document, const Problem& problem, const Simulation& result,
                            std::optional<double> deadline) {
    std::vector<Rule> rules;
    if (deadline) rules.push_back({"deadline " + number_text(*deadline), *deadline});
    if (result.duration) document.add(durations_chart(result, *result.duration, rules));
    if (problem.is_shop_alone()) return;
    if (const auto& examples = result.examples) {
        add_example_runs(document, problem, *examples, rules);
        const Simulation::Usage& usage = result.usage ? *result.usage : examples->usage;
        if (usage.time > 0)
            add_resource_use(document, problem, usage.tokens,
                             result.usage ? "all runs" : "the first " + count_text(examples->among, "run"));
    }
    add_net_drawing(document, problem.loaded->model);
}

}  // namespace tokenrace::core
