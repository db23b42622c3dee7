#include "io/results/measured_comparison.hpp"

#include "io/results/measurement.hpp"
#include "io/results/phrases.hpp"

namespace tokenrace::core {
namespace {

Json measured_case_json(const MeasuredComparison::Entry& entry) {
    const auto mean = [](const Interval& value) {
        return Json{{"mean", number_or_null(value.value)}, {"ci95", ci95_json(value)}};
    };
    const Measured& first = entry.measurement.measures.front();
    Json json{{"label", entry.label},
              {"objective", mean(first.estimate)},
              {"difference", mean(first.difference.value_or(Interval{}))},
              {"controller", entry.measurement.controller.name},
              {"measures", measures_json(entry.measurement.measures)}};
    if (entry.resource) json["resource"] = *entry.resource;
    return json;
}

Table measured_cases_table(const MeasuredComparison& result, std::size_t k) {
    const Measured& base = result.cases.front().measurement.measures[k];
    const std::string how = base.method == MeasureMethod::exact
                                ? "exact"
                                : count_text(base.runs, "run") + " of each case, with 95% intervals";
    Table table{fmt::format("The {}: {}", measure_label(base, result.options), how),
                {"case", "value", "minus the first", "change"}};
    for (const MeasuredComparison::Entry& entry : result.cases) {
        const Measured& own = entry.measurement.measures[k];
        const double share =
            own.difference ? 100 * own.difference->value / std::abs(base.estimate.value) : HUGE_VAL;
        table.rows.push_back({entry.label, measure_text(own.estimate, own.method),
                              own.difference ? measure_text(*own.difference, own.method) : "",
                              std::isfinite(share) ? fmt::format("{:+.1f}%", share) : ""});
    }
    return table;
}

std::string measured_cases_headline(const MeasuredComparison& result) {
    const auto improved =
        std::ranges::find_if(result.cases, [](const auto& entry) { return entry.resource.has_value(); });
    const MeasuredComparison::Entry& other = improved != result.cases.end() ? *improved : result.cases.at(1);
    const Measured& own = other.measurement.measures.front();
    const std::string label = measure_label(own, result.options);
    if (improved != result.cases.end() && !result.bottleneck)
        return fmt::format("No one improvement clearly betters the {}.", label);
    return fmt::format("{}gainst '{}', '{}' changes the {} by {}.",
                       result.bottleneck ? "The bottleneck is " + *result.bottleneck + ": a" : "A",
                       result.cases.front().label, other.label, label,
                       measure_text(own.difference.value_or(Interval{}), own.method));
}

}  // namespace

void describe(const Problem& problem, const Settings& /*settings*/, const MeasuredComparison& result,
              Answer& answer) {
    const Measurement& first = result.cases.front().measurement;
    answer.json["objective"] = {{"name", first.measures.front().name}};
    answer.json["runs"] = std::ranges::max(first.measures, {}, &Measured::runs).runs;
    for (const MeasuredComparison::Entry& entry : result.cases)
        answer.json["cases"].push_back(measured_case_json(entry));
    if (result.cases.back().resource)
        answer.json["bottleneck"] = result.bottleneck ? Json(*result.bottleneck) : Json();
    answer.document.title = title_of(problem, "comparison");
    answer.document.headline = measured_cases_headline(result);
    for (std::size_t k = 0; k < first.measures.size(); ++k)
        answer.document.add(measured_cases_table(result, k));
    for (const MeasuredComparison::Entry& entry : result.cases) {
        if (!entry.measurement.error.empty())
            return answer.give_up(fmt::format("in case '{}': {}", entry.label, entry.measurement.error));
    }
}

}  // namespace tokenrace::core
