#include <fmt/format.h>

#include "analysis/measure/averages.hpp"
#include "analysis/statistics/estimates.hpp"
#include "analysis/statistics/sample_estimates.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

constexpr std::uint64_t kLeastLongRuns = 20, kLeastInstantRuns = 1000;
/// A default throughput's floor, as a share of the greatest.
constexpr double kThroughputFloor = 0.01;
/// A run may take this many times the firings that the pilot's were allowed.
constexpr std::uint64_t kSpareFiringFactor = 8;

/// One case's runs, as they were planned.
struct AverageRuns {
    MeasuredCase one;
    Averages averages;
    Probe probe;
    std::optional<Window> window;
    /// As the pilot foresees them, in ticks: the time that the precision takes, and that between two firings.
    double time_wanted = 0, firing_gap = 1;
};

void warn_of_split(const Problem& problem, std::string_view phrase) {
    problem.warn(
        fmt::format("the answer depends on which closed class a run falls into: runs settle at different "
                    "levels of {}, and "
                    "were not seen to pass between them. Each value is the mean over the runs",
                    phrase));
}

/// Leaves out the counters that grow, and gives default throughputs their floor.
Window plan_long_run(AverageRuns& runs, double precision, bool may_drop) {
    PilotFindings pilot;
    try {
        pilot = run_pilot(runs.probe);
    } catch (const NoAnswer& error) {
        throw NoAnswer(runs.one.origin + error.what());
    }
    const Problem& problem = runs.one.problem;
    const GaugedPlant& plant = runs.probe.plant;
    if (!pilot.splits.empty()) warn_of_split(problem, pilot.splits);
    if (pilot.misses_slowest) {
        problem.warn(
            fmt::format("{} waits {} on average, which is too long for runs within --max-firings. The answer "
                        "may miss its effect",
                        plant.slowest, number_text(plant.scale.units(plant.longest_wait))));
    }
    std::vector<Average> kept;
    std::vector<PilotFindings::Estimate> estimates;
    std::vector<std::string> counters;
    double greatest = 0;
    runs.probe.signals.clear();
    for (std::size_t k = 0; k < runs.averages.items.size(); ++k) {
        const Average& item = runs.averages.items[k];
        if (pilot.estimates[k].grows && may_drop) {
            counters.push_back(item.blank.name);
            continue;
        }
        if (item.blank.kind == Measure::Kind::throughput)
            greatest = std::max(greatest, pilot.estimates[k].mean);
        kept.push_back(item);
        estimates.push_back(pilot.estimates[k]);
        runs.probe.signals.push_back(item.signal);
    }
    warn_of_counters(problem, counters);
    std::vector<double> floors;
    for (Average& item : kept) {
        if (item.blank.kind == Measure::Kind::throughput && item.floor > 0)
            item.floor = std::max(item.floor, kThroughputFloor * greatest);
        floors.push_back(item.floor);
    }
    runs.averages.items = std::move(kept);
    pilot.estimates = std::move(estimates);
    runs.probe.max_firings *= kSpareFiringFactor;
    runs.time_wanted = time_for_precision(pilot, precision, floors);
    runs.firing_gap = static_cast<double>(pilot.horizon) / std::max(pilot.firings, 1.0);
    return window_for(pilot, runs.time_wanted);
}

/// All cases are watched for the same time, so that they meet the same luck in it.
void share_window(std::vector<AverageRuns>& all) {
    Measurement::Window longest;
    for (const AverageRuns& runs : all) {
        const TimeScale& scale = runs.probe.plant.scale;
        longest = {std::max(longest.warm_up, scale.units(runs.window->warm_up)),
                   std::max(longest.length, scale.units(runs.window->length))};
    }
    for (AverageRuns& runs : all) {
        const TimeScale& scale = runs.probe.plant.scale;
        const Window shared{std::min(scale.ticks(longest.warm_up), kNever / 4),
                            std::min(scale.ticks(longest.length), kNever / 4)};
        const double stretch =
            std::ceil(static_cast<double>(shared.length) / static_cast<double>(runs.window->length));
        runs.probe.max_firings =
            static_cast<std::uint64_t>(std::min(stretch * static_cast<double>(runs.probe.max_firings), 1e18));
        runs.window = shared;
    }
}

Stopping long_run_stopping(const std::vector<AverageRuns>& all) {
    double runs_expected = 0, firings = 0;
    for (const AverageRuns& runs : all) {
        const Window& window = runs.window.value();
        runs_expected = std::max(runs_expected, runs.time_wanted / static_cast<double>(window.length));
        firings += static_cast<double>(window.length + 2 * window.warm_up) / runs.firing_gap;
    }
    Stopping stopping = sample_stopping(all.front().one.options, kLeastLongRuns);
    skip_early_looks(stopping, runs_expected, firings);
    return stopping;
}

Time plan_instant(AverageRuns& runs, double at) {
    const GaugedPlant& plant = runs.probe.plant;
    const Time ticks = plant.scale.ticks(at);
    refuse_if(
        ticks > kNever / 2, "at",
        fmt::format("is {}; this model's clock ends at {}", at, number_text(plant.scale.units(kNever / 2))));
    bool spans = false;
    for (Average& item : runs.averages.items) {
        const Signal& signal = plant.signals[item.signal];
        spans = spans || (!signal.is_level() && signal.kind != Signal::Kind::hazard);
        if (item.blank.kind == Measure::Kind::throughput && item.floor > 0)
            item.floor = kThroughputFloor / plant.scale.units(plant.longest_wait);
    }
    if (spans) {
        runs.one.problem.warn(fmt::format(
            "figures that count events, other than the throughput of an exponential transition, are means "
            "over the time from {} to {}",
            number_text(at * (1 - kSpanAroundInstant)), number_text(at * (1 + kSpanAroundInstant))));
    }
    return ticks;
}

/// What was never seen, or always, may still happen in as many runs as could go unnoticed.
Interval average_estimate(const AverageRuns& runs, const Average& item, const SampleSums& sums,
                          std::uint64_t count) {
    Interval estimate = ratio_of(sums, count);
    const Signal& signal = runs.probe.plant.signals[item.signal];
    if (std::isnan(estimate.value)) return estimate;
    if (item.is_share && !runs.window && !item.use)
        return proportion(static_cast<std::uint64_t>(std::round(estimate.value * static_cast<double>(count))),
                          count);
    const double unnoticed = proportion(0, count).high;
    if (!has_hits(sums) && item.use == nullptr) {
        const bool is_rate = !signal.is_level() && signal.kind != Signal::Kind::ratio && runs.window;
        estimate.high = is_rate ? unnoticed / runs.probe.plant.scale.units(runs.window->length) : unnoticed;
        estimate.low = -estimate.high;
    }
    if (item.is_share && item.use == nullptr && estimate.low == 1) estimate.low = 1 - unnoticed;
    if (!item.may_be_negative) estimate.low = std::max(estimate.low, 0.0);
    if (item.is_share) estimate.high = std::min(estimate.high, 1.0);
    return estimate;
}

/// The runs have far more to say than the pilot had. `first` is the number of the case's first measure.
void check_long_run(const AverageRuns& runs, const Tally& tally, std::size_t first) {
    const Problem& problem = runs.one.problem;
    const auto first_that = [&](auto test) -> std::string {
        for (std::size_t k = 0; k < runs.probe.signals.size(); ++k) {
            if (test(SampleSums(tally.totals, first + k), tally.runs))
                return runs.probe.plant.signals[runs.probe.signals[k]].phrase;
        }
        return "";
    };
    const bool has_told = std::ranges::any_of(problem.warnings(), [](const std::string& text) {
        return text.find("closed class") != std::string::npos;
    });
    if (const std::string phrase = first_that(stays_apart); !phrase.empty() && !has_told)
        warn_of_split(problem, phrase);
    if (const std::string phrase = first_that(drifts); !phrase.empty())
        problem.warn(fmt::format(
            "{} still drifts after the warm-up, so its long run may lie outside the interval", phrase));
    if (const std::uint64_t stopped = tally.count(Outcome::deadlock); stopped > 0 && first == 0) {
        problem.warn(fmt::format(
            "{} of {} came to an end, such as a deadlock, and the long run counts that standstill in. {}",
            count_text(stopped), count_text(tally.runs, "run"),
            stopped < tally.runs ? "In a longer time, more might" : "--at gives a measure at one time"));
    }
}

void add_averages(const AverageRuns& runs, const Tally& tally, std::size_t first, double precision,
                  Measurement& result) {
    for (std::size_t k = 0; k < runs.averages.items.size(); ++k) {
        const Average& item = runs.averages.items[k];
        const SampleSums sums(tally.totals, first + k);
        const Interval estimate = average_estimate(runs, item, sums, tally.runs);
        result.precision_met &= is_precise(sums, tally.runs, precision);
        if (item.use != nullptr) {
            if (result.resources.empty() || result.resources.back().name != item.blank.name)
                result.resources.push_back({item.blank.name});
            result.resources.back().*item.use = estimate;
            continue;
        }
        Measured& made = result.measures.emplace_back(item.blank);
        made.method = MeasureMethod::simulate;
        made.estimate = estimate;
        made.runs = tally.runs;
        if (first > 0) made.difference = paired_ratio_difference(sums, tally.runs);
        if (!has_hits(sums) && item.floor == 0 && !std::isnan(estimate.value))
            runs.one.problem.warn(fmt::format("'{}' was 0 throughout {}, so its interval is only a bound",
                                              made.name, count_text(tally.runs, "run")));
    }
    if (!runs.window) return;
    const TimeScale& scale = runs.probe.plant.scale;
    result.window = {scale.units(runs.window->warm_up), scale.units(runs.window->length)};
    check_long_run(runs, tally, first);
}

}  // namespace

MeasurePart simulated_averages(MeasuredCases cases, std::vector<Averages> averages,
                               const MeasureOptions& options) {
    const double precision = precision_of(cases.front().options);
    std::vector<AverageRuns> all;
    std::vector<SamplerFactory> samplers;
    for (std::size_t c = 0; c < cases.size(); ++c) {
        AverageRuns& runs = all.emplace_back(AverageRuns{cases[c], averages[c], averages[c].probe(cases[c])});
        if (options.at) {
            samplers.push_back(instant_samplers(runs.probe, plan_instant(runs, *options.at)));
        } else {
            runs.window = plan_long_run(runs, precision, cases.size() == 1);
        }
    }
    if (!options.at && all.size() > 1) share_window(all);
    for (const AverageRuns& runs : all) {
        if (runs.window) samplers.push_back(long_run_samplers(runs.probe, *runs.window));
    }
    std::vector<double> floors;
    for (const Average& item : all.front().averages.items) floors.push_back(item.floor);
    const auto finish = [all, precision, options](const Tally& tally, std::span<Measurement> results) {
        for (std::size_t c = 0; c < all.size(); ++c)
            add_averages(all[c], tally, c * all[0].probe.signals.size(), precision, results[c]);
        if (options.illustrations)
            illustrate(all[0].one, all[0].averages, options.at, all[0].window, results[0]);
    };
    return {finish, Arm{{}, sampling_simulators(std::move(samplers), std::move(floors))},
            options.at ? sample_stopping(cases.front().options, kLeastInstantRuns) : long_run_stopping(all)};
}

}  // namespace tokenrace::core
