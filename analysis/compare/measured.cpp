#include "analysis/compare/measured.hpp"

#include "analysis/campaign/assignment.hpp"
#include "analysis/compare/improvements.hpp"
#include "analysis/measure/measure.hpp"

namespace tokenrace::core {
namespace {

void rank_by_first_measure(MeasuredComparison& result) {
    const auto first = std::ranges::find_if(
        result.cases, [](const MeasuredComparison::Entry& entry) { return entry.resource.has_value(); });
    if (first == result.cases.end()) return;
    const Measured& measure = first->measurement.measures.front();
    const bool more_is_better =
        measure.kind == Measure::Kind::throughput || measure.name.ends_with("throughput");
    const auto loss = [&](const MeasuredComparison::Entry& entry) {
        const Interval change = entry.measurement.measures.front().difference.value_or(Interval{});
        if (!std::isfinite(change.value)) return Interval{HUGE_VAL, HUGE_VAL, HUGE_VAL};
        return more_is_better ? Interval{-change.value, -change.high, -change.low} : change;
    };
    std::ranges::stable_sort(first, result.cases.end(), {},
                             [&](const auto& entry) { return loss(entry).value; });
    if (loss(*first).high < 0) result.bottleneck = first->resource;
}

}  // namespace

MeasureOptions measures_to_compare(const Case& first, MeasureOptions asked) {
    const Shop* shop = first.plant.shop();
    if (asked.measures.empty() && shop != nullptr && std::ranges::all_of(shop->jobs, &ShopJob::is_endless)) {
        for (const char* name : {"throughput", "flow_time", "wip"})
            asked.measures.push_back({Measure::Kind::mean, name});
    }
    const bool qualifies = asked.at || asked.by || asked.before || asked.method != MeasureMethod::automatic;
    if (qualifies && asked.measures.empty())
        throw InputError("--at, --by, --before and --method need a measure to compare, such as --mean");
    return asked;
}

Experiment<MeasuredComparison> measured_comparison_experiment(const Problem& home, std::vector<Case> cases,
                                                              bool improves, const MeasureOptions& options) {
    MeasuredComparison blank;
    for (const Case& one : cases) blank.cases.push_back({one.label});
    for (auto& [improvement, improved] : improves ? improvements_of(cases.front()) : Improvements{}) {
        blank.cases.push_back({improved.label, improvement.resource});
        cases.push_back(std::move(improved));
    }
    std::vector<MeasuredCase> measured;
    for (const Case& one : cases) {
        const std::string origin = fmt::format("in case '{}': ", one.label);
        const Listener listener{[home, prefix = measured.empty() ? "" : origin](const std::string& warning) {
            if (std::ranges::count(home.warnings(), warning) == 0) home.warn(prefix + warning);
        }};
        measured.push_back(blamed_on(origin, [&] {
            return measured_case(one.plant, one.controller, one.options.value_or(SimulationOptions{}),
                                 listener);
        }));
        measured.back().origin = origin;
    }
    const SimulationOptions shared = cases.front().options.value_or(SimulationOptions{});
    home.warn_if_unused(shared.deadline.has_value(), "deadline", "measures are compared; --late is one");
    home.warn_if_unused(shared.max_time.has_value(), "max-time", "measures are compared");
    home.warn_if_unused(shared.min_runs.has_value(), "min-runs", "measures are compared");
    auto [finish, runs] = measurements_experiment(measured, options);
    return {[blank, options, all = std::move(finish)](const Tallies& tallies) {
                MeasuredComparison result = blank;
                result.options = options;
                std::vector<Measurement> found = all(tallies);
                for (std::size_t c = 0; c < found.size(); ++c)
                    result.cases[c].measurement = std::move(found[c]);
                rank_by_first_measure(result);
                return result;
            },
            std::move(runs)};
}

}  // namespace tokenrace::core
