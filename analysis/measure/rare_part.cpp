#include "analysis/measure/rare_part.hpp"

#include <fmt/format.h>

#include "analysis/statistics/estimates.hpp"
#include "analysis/statistics/sample_estimates.hpp"
#include "engine/support/interrupt.hpp"
#include "io/output/numbers.hpp"
#include "sim/rare/net/net_event.hpp"
#include "sim/rare/repetitions.hpp"
#include "sim/rare/shop/shop_event.hpp"

namespace tokenrace::core {
namespace {

using Finding = RareDesign::Finding;
using Samplings = std::vector<std::shared_ptr<const RareSampling>>;

constexpr double kDefaultRarePrecision = 0.1;
/// In steps: for the plain runs that bound an event that the pilots never hit, and for any other estimate.
constexpr double kUnseenWork = 1e7, kRareWork = 3e8, kRareWorkForPrecision = 2e10;
constexpr double kLeastEffectiveRepetitions = 25;

/// The budgets are in steps, so that the result does not depend on the machine's speed.
double effort_under(const ControllerReport& controller) {
    return controller.name == "rollout" ? 0.004 : controller.name == "custom" ? 0.2 : 1;
}

bool is_proved(const RareDesign& design) {
    return design.finding == Finding::impossible || design.finding == Finding::certain;
}

Stopping rare_stopping(const SimulationOptions& options, const Samplings& samplings) {
    SimulationOptions asked = options;
    if (!asked.precision && !asked.max_runs) asked.precision = kDefaultRarePrecision;
    double least = 0, unseen_runs = 0, repetition_work = 0, step_cost = 1;
    for (const auto& sampling : samplings) {
        const auto trees = static_cast<double>(sampling->trees_in_repetition());
        const RareDesign& design = sampling->design;
        // A stop at the first narrow interval would favour those that have missed the large values.
        least = std::max(least, std::clamp(250 * design.relative_variance / trees, 40.0, 300.0));
        repetition_work += trees * design.tree_work;
        if (design.finding == Finding::rare) step_cost = std::max(step_cost, sampling->event.step_cost);
        if (design.finding == Finding::unseen)
            unseen_runs = std::max(kUnseenWork * sampling->event.effort / (trees * design.tree_work), 20.0);
    }
    Stopping stopping = sample_stopping(asked, static_cast<std::uint64_t>(least));
    if (!options.max_runs) {
        const double work =
            options.precision ? kRareWorkForPrecision : kRareWork * samplings.front()->event.effort;
        stopping.max_firings = static_cast<std::uint64_t>(work / step_cost);
        if (unseen_runs > 0 && samplings.size() == 1) stopping.runs = static_cast<std::uint64_t>(unseen_runs);
    }
    skip_early_looks(stopping, 0, repetition_work);
    return stopping;
}

void state_proof(const RareDesign& design, Measured& made) {
    const double value = design.finding == Finding::certain ? 1 : 0;
    made.method = MeasureMethod::exact;
    made.estimate = {value, value, value};
    made.rare =
        Measured::Rare{value > 0 ? Measured::Rare::Finding::certain : Measured::Rare::Finding::impossible};
    made.rare->proof = design.proof;
}

void illustrate_rare(const RareSampling& sampling, Measured::Rare& rare) {
    if (sampling.event.kind == RareEvent::Kind::late) {
        for (const TailPoint& point : duration_tail(sampling))
            rare.tail.emplace_back(point.time, mean_of(point.estimates));
    }
    TypicalWay way = typical_way(sampling);
    rare.typical_way = std::move(way.events);
    rare.events_before_way = way.skipped;
}

/// Empty when the interval of `made` can be trusted.
std::string why_doubtful(const RareDesign& design, const SampleSums& sums, const Measured& made) {
    const double squares = sums.sum(SampleSums::kAside);
    const double effective = std::pow(sums.sum(SampleSums::kAmount), 2) / squares;
    if (effective < kLeastEffectiveRepetitions)
        return fmt::format("about {:.0f} of the {} carry most of the weight", effective,
                           count_text(made.runs, "repetition"));
    if (sums.sum_of_products(SampleSums::kAside, SampleSums::kAside) > 0.7 * squares * squares)
        return "one repetition makes most of the variance";
    if (design.least_probability > made.estimate.high)
        return fmt::format("the pilot runs suggest at least {:.1e}", design.least_probability);
    return "";
}

/// Sets the estimate and all that qualifies it. `work` is that of this case's repetitions.
void state_estimate(const RareSampling& sampling, const SampleSums& sums, double scale, double work,
                    const Problem& problem, Measured& made) {
    const RareDesign& design = sampling.design;
    made.method = MeasureMethod::rare;
    Measured::Rare& rare = made.rare.emplace(Measured::Rare{});
    rare.splits = design.finding == Finding::rare;
    rare.forces = design.forces_events();
    rare.importance = rare.splits ? design.grid.guide->name() : "";
    rare.trees = made.runs * sampling.trees_in_repetition();
    rare.pilot_steps = static_cast<std::uint64_t>(design.pilot_work);
    if (!design.is_warm) {
        problem.warn(
            fmt::format("the plant may not have settled after the warm-up, or may be unstable, so the "
                        "long-run probability of '{}' is doubtful",
                        made.name));
    }
    if (!has_hits(sums)) {
        // Each tree begins as a plain run, but only plain runs all along are sure to score their hits.
        rare.finding = Measured::Rare::Finding::never_hit;
        rare.is_trusted = !rare.splits;
        made.estimate = rare.splits ? Interval{0, 0, 1} : proportion(0, rare.trees);
        problem.warn(
            rare.splits
                ? fmt::format("'{}' was hit in the pilot runs, which suggest {:.1e}, but not in the {} "
                              "after them. Raise --runs",
                              made.name, design.probability, count_text(made.runs, "repetition"))
                : fmt::format("'{}' was never hit, neither by splitting nor in {}. It may be impossible, "
                              "and the interval is only an upper bound",
                              made.name, count_text(rare.trees, "plain run")));
        return;
    }
    const Interval mean = ratio_of(sums, made.runs);
    const auto probability = [&](double x) { return std::clamp(x * scale, 0.0, 1.0); };
    made.estimate = {probability(mean.value), probability(mean.low), probability(mean.high)};
    if (!rare.splits && sampling.event.kind != RareEvent::Kind::long_run)
        made.estimate =
            proportion(std::llround(made.estimate.value * static_cast<double>(rare.trees)), rare.trees);

    const std::string doubt = rare.splits ? why_doubtful(design, sums, made) : "";
    rare.is_trusted = doubt.empty();
    if (!rare.is_trusted) {
        problem.warn(
            fmt::format("the interval of '{}' is not to be trusted: {}. Raise --runs or ask for a finer "
                        "--precision",
                        made.name, doubt));
    }
    const double error = mean.half_width() / 1.96 / mean.value;
    if (rare.splits && error > 0 && sampling.event.kind != RareEvent::Kind::long_run)
        rare.gain =
            (1 / made.estimate.value - 1) / (error * error) * design.plain_work / (work + design.pilot_work);
}

MeasurePart sampled_part(MeasuredCases cases, const MeasureOptions& options, const Measured& blank,
                         const Samplings& samplings) {
    double scale = 0;
    for (const auto& sampling : samplings) scale = std::max(scale, sampling->design.probability);
    scale = scale > 0 ? scale : 1;
    const bool needs_runs =
        !std::ranges::all_of(samplings, [](const auto& each) { return is_proved(each->design); });
    const auto finish = [=, all = std::vector(cases.begin(), cases.end())](const Tally& tally,
                                                                           std::span<Measurement> results) {
        const double precision = all[0].options.precision.value_or(kDefaultRarePrecision);
        for (std::size_t c = 0; c < results.size(); ++c) {
            Measured& made = results[c].measures.emplace_back(blank);
            const SampleSums sums(tally.totals, c);
            if (is_proved(samplings[c]->design)) {
                state_proof(samplings[c]->design, made);
            } else {
                made.runs = tally.runs;
                state_estimate(*samplings[c], sums, scale,
                               static_cast<double>(tally.firings) / static_cast<double>(results.size()),
                               all[c].problem, made);
            }
            if (c > 0 && needs_runs) {
                const Interval change = paired_ratio_difference(sums, tally.runs);
                made.difference = {change.value * scale, change.low * scale, change.high * scale};
            } else if (c > 0) {
                const double change = made.estimate.value - results[0].measures.back().estimate.value;
                made.difference = {change, change, change};
            }
            if (made.rare->finding != Measured::Rare::Finding::estimated) continue;
            results[c].precision_met &= is_precise(sums, tally.runs, 1.001 * precision);
            if (options.illustrations && !interrupted()) illustrate_rare(*samplings[c], *made.rare);
        }
    };
    if (!needs_runs) return {finish};
    std::vector<SamplerFactory> samplers;
    for (const auto& sampling : samplings) samplers.push_back(rare_samplers(sampling, scale));
    return {finish, Arm{{}, sampling_simulators(std::move(samplers), {0})},
            rare_stopping(cases.front().options, samplings)};
}

}  // namespace

RareEvent rare_event_in(const MeasuredCase& one, const std::shared_ptr<const Net>& net,
                        const MeasureOptions& options, EventSpec spec) {
    if (options.importance) spec.importance = one.expression("importance", *options.importance);
    refuse_if(one.shop && options.importance && spec.kind == RareEvent::Kind::late, "importance",
              "is not for a shop's deadline");
    if (one.shop) return shop_event(one.shop->plant, one.shop->policies, one.shop->run, spec);
    return net_event(net, one.controller.factory, one.run_options(), spec);
}

std::optional<MeasurePart> rare_part(MeasuredCases cases, const MeasureOptions& options,
                                     const Measured& blank,
                                     const std::function<RareEvent(const MeasuredCase&)>& event_of) {
    const bool is_asked = options.method == MeasureMethod::rare;
    if (!is_asked && options.method != MeasureMethod::automatic) return std::nullopt;
    const SimulationOptions& first = cases.front().options;
    std::vector<RareEvent> events;
    for (const MeasuredCase& one : cases)
        events.emplace_back(event_of(one)).effort = effort_under(one.controller.report);
    Samplings samplings;
    try {
        if (!is_asked && std::ranges::none_of(events, [&](const RareEvent& event) {
                return is_seldom_hit(event, first.seed);
            }))
            return std::nullopt;
        for (const RareEvent& event : events) {
            const Problem& problem = cases.front().problem;
            const auto show = [&](double done) { problem.show_progress("pilot runs", done); };
            show(0);
            const RareDesign design =
                design_by_pilots(event, first.seed, first.precision.value_or(kDefaultRarePrecision), show);
            problem.show_progress("", 1);
            if (!is_asked && !design.is_warm) return std::nullopt;
            samplings.push_back(
                std::make_shared<const RareSampling>(RareSampling{event, design, first.seed}));
        }
    } catch (const NoAnswer&) {
        if (is_asked) throw;
        cases.front().problem.show_progress("", 1);
        return std::nullopt;  // plain simulation has its own account of runs that stop or never end
    }
    return sampled_part(cases, options, blank, samplings);
}

}  // namespace tokenrace::core
