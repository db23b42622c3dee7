#include "analysis/measure/averages.hpp"

#include <fmt/format.h>

#include "analysis/measure/rare_part.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

struct SolvedAverages {
    std::vector<Measured> values;
    ExactMeans means;
};

/// A place that only counts would make the states endless, so it is left out unless a measure reads it. A
/// default list takes it back in if its count comes to an end.
SolvedAverages solve_averages(const MeasuredCase& one, const Averages& averages,
                              const MeasureOptions& options) {
    const Net& net = *averages.net;
    const bool is_optional = options.measures.empty() && !options.at;
    std::vector<bool> dropped(net.place_count(), false);
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        for (const PlaceId p : places_changed_by(net, t)) dropped[p] = only_counts(net, p);
    }
    for (const NetQuantity& quantity : averages.quantities) {
        if (is_optional || !quantity.expression) continue;
        for (const PlaceId p : quantity.expression->variables()) dropped[p] = false;
    }
    const auto solve_without = [&](const std::vector<bool>& counters) {
        return exact_means(without_inflow(net, counters), averages.quantities, options.at,
                           one.exact_limits());
    };
    SolvedAverages solved{{}, solve_without(dropped)};
    if (is_optional) {
        std::vector<bool> grows(net.place_count(), false);
        for (TransitionId t = 0; t < net.transition_count(); ++t) {
            if (solved.means.values[net.place_count() + t].upper == 0) continue;
            for (const PlaceId p : places_changed_by(net, t)) grows[p] = dropped[p];
        }
        if (grows != dropped) solved.means = solve_without(grows);
        dropped = grows;
    }
    std::vector<std::string> counters;
    for (std::size_t k = 0; k < averages.items.size(); ++k) {
        if (is_optional && k < dropped.size() && dropped[k]) {
            counters.push_back(averages.items[k].blank.name);
            continue;
        }
        Measured& made = solved.values.emplace_back(averages.items[k].blank);
        made.estimate = interval_of(solved.means.values[k]);
        made.states = solved.means.states;
    }
    warn_of_counters(one.problem, counters);
    for (PlaceId p = 0; p < dropped.size(); ++p) {
        if (dropped[p]) solved.means.levels[p].clear();
    }
    return solved;
}

void warn_of_classes(const Problem& problem, const ExactMeans& means) {
    if (means.closed_classes > 1) {
        problem.warn(fmt::format(
            "the answer depends on which of {} closed classes a run falls into. Each value is the mean over "
            "them, weighed by their probabilities",
            count_text(means.closed_classes)));
    }
    if (means.dead_classes > 0) {
        problem.warn(fmt::format(
            "the plant {} in a deadlock, so the long run {}. --at gives a measure at one time",
            means.dead_classes == means.closed_classes ? "always ends" : "may end",
            means.dead_classes == means.closed_classes ? "is that standstill" : "counts that standstill in"));
    }
}

MeasurePart exact_averages(MeasuredCases cases, const std::vector<Averages>& averages,
                           const MeasureOptions& options, const std::vector<SolvedAverages>& solved) {
    std::vector<std::vector<Measured>> values;
    for (std::size_t c = 0; c < cases.size(); ++c) {
        warn_of_classes(cases[c].problem, solved[c].means);
        values.push_back(solved[c].values);
    }
    return {[=, one = cases.front(), add = exact_part(values).finish](const Tally& tally,
                                                                      std::span<Measurement> results) {
        add(tally, results);
        for (std::size_t c = 0; c < results.size(); ++c)
            results[c].closed_classes = solved[c].means.closed_classes;
        if (!options.illustrations) return;
        for (const auto& [name, place] : averages[0].stocks) {
            if (!solved[0].means.levels[place].empty())
                results[0].levels.push_back({name, solved[0].means.levels[place]});
        }
        illustrate(one, averages[0], options.at, {}, results[0]);
    }};
}

/// Leaves in `options` the means and throughputs that are still to be measured.
std::vector<MeasurePart> take_rare_conditions(MeasuredCases cases, const std::vector<Averages>& averages,
                                              MeasureOptions& options) {
    std::vector<MeasurePart> parts;
    if (options.at) return parts;
    std::vector<Measure> left;
    for (const Measure& measure : options.measures) {
        if (measure.kind > Measure::Kind::throughput) continue;
        const auto event_of = [&](const MeasuredCase& one) {
            return rare_event_in(one, averages[static_cast<std::size_t>(&one - cases.data())].net, options,
                                 {RareEvent::Kind::long_run, {one.expression("mean", measure.subject), {}}});
        };
        const bool is_condition = measure.kind == Measure::Kind::mean &&
                                  cases.front().expression("mean", measure.subject).is_condition();
        if (auto part =
                is_condition ? rare_part(cases, options, {measure.subject}, event_of) : std::nullopt) {
            parts.push_back(std::move(*part));
        } else {
            left.push_back(measure);
        }
    }
    if (!parts.empty()) options.measures = std::move(left);
    return parts;
}

}  // namespace

Probe Averages::probe(const MeasuredCase& one) const {
    Probe made{gauged(), {}, one.options.seed, one.run_options().max_firings};
    for (const Average& item : items) made.signals.push_back(item.signal);
    return made;
}

void warn_of_counters(const Problem& problem, std::span<const std::string> names) {
    constexpr std::size_t kMostNames = 8;
    if (names.empty()) return;
    problem.warn(fmt::format("places that only count grow for ever, and have no long-run mean: {}{}",
                             fmt::join(names.first(std::min(names.size(), kMostNames)), ", "),
                             names.size() > kMostNames ? " and others" : ""));
}

std::vector<MeasurePart> average_parts(MeasuredCases cases, const MeasureOptions& options) {
    std::vector<Averages> averages;
    for (const MeasuredCase& one : cases)
        averages.push_back((one.shop ? shop_averages : net_averages)(one, options.measures, !options.at));
    if (averages.front().items.empty()) throw InputError("the model has nothing to measure");
    std::vector<SolvedAverages> solved;
    const bool is_exact = try_exactly(cases, options.method, [&](const MeasuredCase& one) {
        solved.push_back(solve_averages(one, averages[solved.size()], options));
    });
    if (is_exact) return {exact_averages(cases, averages, options, solved)};
    MeasureOptions rest = options;
    std::vector<MeasurePart> parts = take_rare_conditions(cases, averages, rest);
    if (!parts.empty() && rest.measures.empty()) return parts;
    for (std::size_t c = 0; c < cases.size() && !parts.empty(); ++c)
        averages[c] = (cases[c].shop ? shop_averages : net_averages)(cases[c], rest.measures, true);
    parts.push_back(simulated_averages(cases, std::move(averages), rest));
    return parts;
}

}  // namespace tokenrace::core
