#include <fmt/format.h>

#include "analysis/measure/part.hpp"
#include "analysis/measure/rare_part.hpp"
#include "analysis/statistics/estimates.hpp"
#include "analysis/statistics/sample_estimates.hpp"
#include "io/output/numbers.hpp"
#include "io/text/expression.hpp"
#include "sim/measure/passage_samplers.hpp"
#include "sim/measure/shop_gauge.hpp"
#include "sim/rare/guides/condition.hpp"
#include "sim/shop/shop_simulator.hpp"

namespace tokenrace::core {
namespace {

/// Fewer could all miss a slow path that matters.
constexpr std::uint64_t kLeastPassageRuns = 1000;

/// A measure of a first passage, as one case poses it.
struct PassageQuestion {
    Arrival arrival;
    double by = HUGE_VAL;
};

PassageQuestion passage_question(const MeasuredCase& one, const MeasureOptions& options,
                                 const Measure& measure) {
    if (measure.kind == Measure::Kind::time_to) return {{one.expression("time-to", measure.subject), {}}};
    if (measure.kind == Measure::Kind::reach) {
        PassageQuestion question{{one.expression("reach", measure.subject), {}},
                                 options.by.value_or(HUGE_VAL)};
        if (options.before) question.arrival.before = one.expression("before", *options.before);
        return question;
    }
    refuse_if(one.shop && std::ranges::all_of(one.problem.shop->jobs, &ShopJob::is_endless), "late",
              "needs an order that comes to an end");
    refuse_if(!one.shop && one.problem.net->goal_kind() == Goal::Kind::none, "late",
              "needs a goal, and the model has none. Give one with --goal");
    double deadline = 0;
    try {
        deadline = evaluate(measure.subject, one.problem.loaded->parameters);
    } catch (const InputError& error) {
        throw InputError(fmt::format("--late has {}", error.what()));
    }
    refuse_if(deadline < 0, "late", fmt::format("is {}; it must be 0 or more", deadline));
    return {{}, deadline};
}

ExactArrival solve_passage(const MeasuredCase& one, const PassageQuestion& question, Measure::Kind kind) {
    const Net net = without_inflow(*one.problem.net, unread_counters(*one.problem.net, question.arrival));
    if (kind == Measure::Kind::time_to) return exact_time_to(net, question.arrival, one.exact_limits());
    return exact_chance(net, question.arrival, question.by, kind == Measure::Kind::late, one.exact_limits());
}

SamplerFactory shop_samplers(const MeasuredCase& one, const PassageQuestion& question,
                             const Measure& measure) {
    const ShopSetup& setup = one.shop.value();
    const Time by = std::isfinite(question.by) ? setup.shop().scale.ticks(question.by) : kNever;
    if (measure.kind == Measure::Kind::late) {
        ShopRunOptions run = setup.run;
        run.max_time = by;
        return lateness_samplers(shop_simulators(setup.plant, setup.policies, run, one.options.seed), by);
    }
    const auto event =
        measure.kind == Measure::Kind::time_to ? std::optional("'" + measure.subject + "'") : std::nullopt;
    return shop_passage_samplers(
        {setup.plant, setup.policies, setup.run, one.options.seed, question.arrival, by, event});
}

SamplerFactory passage_samplers(const MeasuredCase& one, const PassageQuestion& question,
                                const Measure& measure, bool is_paired) {
    if (one.shop) return shop_samplers(one, question, measure);
    RunOptions run = one.run_options();
    run.paired = is_paired;
    if (std::isfinite(question.by)) run.max_time = one.problem.net->scale().ticks(question.by);
    if (measure.kind == Measure::Kind::late)
        return lateness_samplers(simulators_for(one.problem.net, one.controller.factory, run), run.max_time);
    const Passage passage{one.problem.net, one.controller.factory, run, question.arrival};
    return measure.kind == Measure::Kind::reach ? hit_samplers(passage)
                                                : hit_time_samplers(passage, "'" + measure.subject + "'");
}

RareEvent rare_passage(const MeasuredCase& one, const MeasureOptions& options, const Measure& measure) {
    const auto [arrival, by] = passage_question(one, options, measure);
    const auto kind = measure.kind == Measure::Kind::late ? RareEvent::Kind::late : RareEvent::Kind::reach;
    const TimeScale& scale = one.shop ? one.shop->shop().scale : one.problem.net->scale();
    return rare_event_in(one, one.problem.net, options,
                         {kind, arrival, std::isfinite(by) ? scale.ticks(by) : kNever});
}

/// The interval covers both ways in which the undecided runs could have gone.
Interval hit_probability(const SampleSums& sums, std::uint64_t runs, const std::string& name,
                         const Problem& problem) {
    const auto hits = static_cast<std::uint64_t>(sums.sum(SampleSums::kAmount));
    const auto undecided = static_cast<std::uint64_t>(sums.sum(SampleSums::kAside));
    Interval estimate = proportion(hits, runs);
    estimate.high = proportion(hits + undecided, runs).high;
    if (undecided > 0) {
        problem.warn(fmt::format(
            "{} of {} were cut off at --max-firings before '{}' was decided. They count as misses, and the "
            "interval covers both",
            count_text(undecided), count_text(runs, "run"), name));
    } else if (hits == 0) {
        problem.warn(fmt::format("'{}' had no hit in {}, so the interval is only an upper bound", name,
                                 count_text(runs, "run")));
    }
    return estimate;
}

MeasurePart simulated_passage(MeasuredCases cases, std::vector<SamplerFactory> samplers,
                              const Measured& blank) {
    const auto finish = [blank, all = std::vector(cases.begin(), cases.end())](
                            const Tally& tally, std::span<Measurement> results) {
        for (std::size_t c = 0; c < results.size(); ++c) {
            const SampleSums sums(tally.totals, c);
            Measured& made = results[c].measures.emplace_back(blank);
            made.method = MeasureMethod::simulate;
            made.runs = tally.runs;
            made.estimate = blank.kind == Measure::Kind::time_to
                                ? ratio_of(sums, tally.runs)
                                : hit_probability(sums, tally.runs, blank.name, all[c].problem);
            if (c > 0) made.difference = paired_ratio_difference(sums, tally.runs);
            results[c].precision_met &=
                made.estimate.half_width() <= 1.001 * precision_of(all[0].options) * made.estimate.value;
        }
    };
    return {finish, Arm{{}, sampling_simulators(std::move(samplers), {0})},
            sample_stopping(cases.front().options, kLeastPassageRuns)};
}

}  // namespace

MeasurePart passage_part(MeasuredCases cases, const MeasureOptions& options, const Measure& measure) {
    Measured blank{measure.subject, measure.kind};
    if (measure.kind == Measure::Kind::late) {
        blank.name = "late";
        blank.deadline = passage_question(cases.front(), options, measure).by;
    }
    std::vector<std::vector<Measured>> solved;
    const bool is_exact = try_exactly(cases, options.method, [&](const MeasuredCase& one) {
        const ExactArrival found = solve_passage(one, passage_question(one, options, measure), measure.kind);
        Measured& made = solved.emplace_back().emplace_back(blank);
        made.estimate = interval_of(found.value);
        made.states = found.states;
    });
    if (is_exact) return exact_part(std::move(solved));
    if (measure.kind != Measure::Kind::time_to) {
        const auto event_of = [&](const MeasuredCase& one) { return rare_passage(one, options, measure); };
        if (auto rare = rare_part(cases, options, blank, event_of)) return std::move(*rare);
    }
    std::vector<SamplerFactory> samplers;
    for (const MeasuredCase& one : cases)
        samplers.push_back(
            passage_samplers(one, passage_question(one, options, measure), measure, cases.size() > 1));
    return simulated_passage(cases, std::move(samplers), blank);
}

}  // namespace tokenrace::core
