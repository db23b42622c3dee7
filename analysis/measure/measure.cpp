#include "analysis/measure/measure.hpp"

#include <fmt/format.h>

#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

bool is_average(const Measure& measure) {
    return measure.kind == Measure::Kind::mean || measure.kind == Measure::Kind::throughput;
}

bool has_averages(const MeasureOptions& options) {
    return options.measures.empty() || std::ranges::any_of(options.measures, is_average);
}

void check_measure_options(const MeasureOptions& options) {
    refuse_if(options.importance && options.method != MeasureMethod::rare, "importance",
              "needs --method rare");
    const bool reaches = std::ranges::count(options.measures, Measure::Kind::reach, &Measure::kind) > 0;
    refuse_if(options.by && !reaches, "by", "needs --reach");
    refuse_if(options.before && !reaches, "before", "needs --reach");
    refuse_if(options.at && !has_averages(options), "at",
              "is for --mean and --throughput; --reach takes --by");
}

/// Measures of one kind come in the order asked, except that rare means come first.
void put_in_asked_order(const std::vector<Measure>& asked, std::vector<Measured>& values) {
    auto next = values.begin();
    for (const Measure& measure : asked) {
        const auto found = std::find_if(next, values.end(), [&](const Measured& value) {
            return value.kind == measure.kind &&
                   (measure.kind != Measure::Kind::mean || value.name == measure.subject);
        });
        if (found != values.end()) std::rotate(next++, found, found + 1);
    }
}

/// Refuses a question in which nothing is a probability.
void check_rare_question(const MeasuredCase& one, const MeasureOptions& options) {
    const auto is_probability = [&](const Measure& measure) {
        if (measure.kind != Measure::Kind::mean)
            return measure.kind == Measure::Kind::reach || measure.kind == Measure::Kind::late;
        return !options.at && one.expression("mean", measure.subject).is_condition();
    };
    refuse_if(options.method == MeasureMethod::rare && std::ranges::none_of(options.measures, is_probability),
              "method", "rare needs --reach, --late, or the long-run --mean of a condition");
}

void conclude_measurement(const MeasuredCase& one, const MeasureOptions& options, Measurement& result) {
    put_in_asked_order(options.measures, result.measures);
    result.controller = one.controller.report;
    for (const Measured& measured : result.measures) {
        if (std::isfinite(measured.estimate.value) || !result.error.empty()) continue;
        result.error =
            measured.kind == Measure::Kind::time_to
                ? fmt::format("'{}' never holds in some runs, so the mean time until it does is infinite",
                              measured.name)
                : fmt::format("'{}' has no value, since nothing was finished while it was measured",
                              measured.name);
    }
    const SimulationOptions& asked = one.options;
    const bool is_rare = std::ranges::count(result.measures, MeasureMethod::rare, &Measured::method) > 0;
    if (!result.precision_met && (asked.precision || !asked.max_runs)) {
        one.problem.warn(
            fmt::format("the work ended after {}, before every interval was within {} of its value{}",
                        count_text(result.firings, "firing"),
                        is_rare && !asked.precision ? "the default share" : number_text(precision_of(asked)),
                        asked.max_runs ? "" : ". --runs sets a limit of your own"));
    }
    result.warnings = one.problem.warnings();
}

}  // namespace

MeasuredCase measured_case(const Plant& plant, AnyController controller, SimulationOptions options,
                           const Listener& listener) {
    options.max_time.reset();  // each measure says how long its runs last
    const auto* built_in = std::get_if<BuiltInController>(&controller);
    const ControllerOptions& own = options.controller;
    if (built_in != nullptr && *built_in == BuiltInController::automatic && !own.rule && !own.policy &&
        !own.save_policy) {
        const bool is_shop = form_for(controller, *plant.loaded(), options) == Problem::Form::shop;
        controller = is_shop ? BuiltInController::fifo : BuiltInController::race;
    }
    const Problem problem = controlled_problem(plant, controller, options, listener);
    if (!problem.is_shop_alone()) return {problem, options, make_controller(problem, controller, options)};
    const ShopSetup setup = set_up_shop(problem, controller, options);
    return {problem, options, {{}, setup.report}, setup};
}

Experiment<std::vector<Measurement>> measurements_experiment(const std::vector<MeasuredCase>& cases,
                                                             const MeasureOptions& options) {
    check_measure_options(options);
    check_rare_question(cases.front(), options);
    std::vector<MeasurePart> parts;
    if (has_averages(options)) parts = average_parts(cases, options);
    for (const Measure& measure : options.measures) {
        if (!is_average(measure)) parts.push_back(passage_part(cases, options, measure));
    }
    Replications runs;
    for (const MeasurePart& part : parts) {
        if (!part.arm) continue;
        runs.arms.push_back(*part.arm);
        runs.stoppings.push_back(part.stopping);
    }
    const auto finish = [cases, options, parts](const Tallies& tallies) {
        std::vector<Measurement> results(cases.size());
        const Tally none;
        std::size_t arm = 0;
        for (const MeasurePart& part : parts) {
            const Tally& tally = part.arm ? tallies.arms[arm++] : none;
            part.finish(tally, results);
            for (Measurement& result : results) result.firings += tally.firings;
            if (tally.guesses > 0) {
                cases.front().problem.warn(
                    fmt::format("in {} the controller met its search limit (--max-states) and went on with "
                                "its best guess",
                                count_text(tally.guesses, "decision")));
            }
        }
        for (std::size_t c = 0; c < cases.size(); ++c) conclude_measurement(cases[c], options, results[c]);
        return results;
    };
    return {finish, std::move(runs)};
}

Experiment<Measurement> measurement_experiment(const MeasuredCase& one, const MeasureOptions& options) {
    auto [finish, runs] = measurements_experiment({one}, options);
    return {[all = std::move(finish)](const Tallies& tallies) { return std::move(all(tallies).front()); },
            std::move(runs)};
}

}  // namespace tokenrace::core
