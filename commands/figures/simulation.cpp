#include "commands/figures/simulation.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "analysis/estimates.hpp"
#include "commands/figures/gantt.hpp"
#include "commands/figures/net_drawing.hpp"
#include "commands/figures/resources.hpp"
#include "commands/figures/trajectory.hpp"
#include "engine/support/interrupt.hpp"
#include "io/output/numbers.hpp"
#include "io/report/axes.hpp"

namespace tokenrace::core {
namespace {

constexpr double kMostBins = 70;
constexpr std::uint64_t kMostRepeatedRuns = 1000;
constexpr std::uint64_t kMostRepeatedFirings = 2'000'000;

Rule labelled_rule(std::string_view name, double x) {
    return {fmt::format("{} {}", name, number_text(x)), x};
}

Chart durations_chart(const Tally& tally, const TimeScale& scale, std::vector<Rule> rules) {
    const DurationSummary summary = summarise_durations(tally, scale);
    const auto reached = static_cast<double>(tally.durations.count);
    const double bins = std::clamp(2 * std::sqrt(reached), 10.0, kMostBins);
    // A bin spans several of the tally's buckets, which are a thousandth of their value wide.
    const double width =
        round_step(std::max({(summary.most - summary.least) / bins, summary.most / 500, 1e-9}));
    const auto bin_of = [&](double duration) { return std::floor(duration / width + 1e-9); };
    Distribution bars{"duration", "share of runs", bin_of(summary.least) * width, width};
    bars.shares.resize(static_cast<std::size_t>(bin_of(summary.most) - bin_of(summary.least)) + 1);
    for (const Histogram::Bucket& bucket : tally.histogram.buckets()) {
        const double bin =
            bin_of(scale.units(std::midpoint(bucket.least, bucket.most))) - bin_of(summary.least);
        bars.shares.at(static_cast<std::size_t>(bin)) += static_cast<double>(bucket.count) / reached;
    }
    rules.push_back({"mean " + interval_text(summary.mean.value, summary.mean.low, summary.mean.high),
                     summary.mean.value});
    bars.rules = std::move(rules);
    return {"Distribution of the duration",
            fmt::format("Of the {} that reached the goal.", count_text(tally.durations.count, "run")),
            std::move(bars)};
}

/// The numbers of the first runs: those that reached the goal by duration, then the others.
std::vector<std::uint64_t> ranked_runs(std::span<const RunResult> runs) {
    std::vector<std::uint64_t> numbers(runs.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    std::ranges::stable_sort(numbers, {}, [&](std::uint64_t i) {
        return std::pair{runs[i].outcome != Outcome::reached, runs[i].duration};
    });
    return numbers;
}

std::string run_story(std::uint64_t number, const RunResult& run, const TimeScale& scale) {
    const std::string time = number_text(scale.units(run.duration));
    if (run.outcome == Outcome::reached) return fmt::format("Run {} reaches the goal at {}", number, time);
    return fmt::format("Run {} ends as {} at {}", number,
                       kOutcomeNames.at(static_cast<std::size_t>(run.outcome)), time);
}

void add_example_runs(Document& document, const Problem& problem, const Arm& arm, const Tally& tally,
                      const std::vector<Rule>& rules) {
    const Net& net = *problem.net;
    const std::uint64_t affordable = kMostRepeatedFirings / (tally.firings / tally.runs + 1) + 1;
    std::vector<RunResult> runs(
        std::min({tally.runs, std::max<std::uint64_t>(tally.runs / 10, 20), kMostRepeatedRuns, affordable}));
    const auto simulator = arm.simulators();
    simulator->run(0, runs);
    const std::vector<std::uint64_t> ranked = ranked_runs(runs);
    const std::uint64_t typical = ranked[(ranked.size() - 1) / 2], bad = ranked.back();

    Schedule firings;
    const auto add_run = [&](const std::string& title, std::uint64_t number, std::string_view rank) {
        firings.clear();
        simulator->trace(number, firings);
        Chart chart = gantt_chart(title, problem, net, firings, rules);
        chart.caption =
            fmt::format("{}: the {} of the first {}. {}", run_story(number, runs[number], net.scale()), rank,
                        count_text(runs.size(), "run"), chart.caption);
        if (!firings.empty()) document.add(std::move(chart));
    };
    add_run("A typical run", typical, "median");
    const bool differ = runs[bad] != runs[typical];
    if (differ) add_run("A bad run", bad, "worst");
    add_trajectory(document, differ ? "the bad run" : "that run", net, net.scale(), firings);

    if (!tally.totals.sums.empty())
        return add_resource_use(document, problem, Usage(net, tally.totals), "all runs");
    Totals totals;
    for (std::uint64_t number = 0; number < runs.size(); ++number) {
        firings.clear();
        simulator->trace(number, firings);
        add_usage(net, firings, runs[number].duration, totals);
    }
    add_resource_use(document, problem, Usage(net, totals), "the first " + count_text(runs.size(), "run"));
}

}  // namespace

void add_simulation_figures(Document& document, const Problem& problem, const Arm& arm, const Tally& tally) {
    const TimeScale& scale = arm.scale;
    std::vector<Rule> rules;
    if (arm.deadline < kNever) rules.push_back(labelled_rule("deadline", scale.units(arm.deadline)));
    if (tally.durations.count > 0) document.add(durations_chart(tally, scale, rules));
    if (tally.runs > 0 && !interrupted()) add_example_runs(document, problem, arm, tally, rules);
    add_net_drawing(document, problem.loaded->model);
}

}  // namespace tokenrace::core
