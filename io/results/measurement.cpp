#include "io/results/measurement.hpp"

#include "io/figures/measure_figures.hpp"
#include "io/options/measures.hpp"
#include "io/results/controller.hpp"
#include "io/results/describe.hpp"
#include "io/results/phrases.hpp"
#include "io/results/rare_event.hpp"

namespace tokenrace::core {
namespace {

Json value_json(const Interval& value, MeasureMethod method) {
    return {{"value", number_or_null(value.value)},
            {method == MeasureMethod::exact ? "bounds" : "ci95", ci95_json(value)}};
}

std::string how_measured(const Measured& measured) {
    if (measured.method != MeasureMethod::exact)
        return fmt::format("{}, {}", method_name(measured.method),
                           count_text(measured.runs, measured.rare ? "repetition" : "run"));
    const Interval& bounds = measured.estimate;
    const double error = std::max(bounds.high - bounds.value, bounds.value - bounds.low);
    return error > 0 ? fmt::format("exact, within {:.1e}", error * 1.05) : "exact";
}

void describe_resource_use(std::span<const Measurement::Resource> resources, Answer& answer) {
    using Use = Measurement::Resource;
    constexpr std::array<std::pair<const char*, Interval Use::*>, 7> kFields{{{"busy", &Use::busy},
                                                                              {"setup", &Use::setup},
                                                                              {"blocked", &Use::blocked},
                                                                              {"starved", &Use::starved},
                                                                              {"down", &Use::down},
                                                                              {"off_shift", &Use::off_shift},
                                                                              {"queue", &Use::queue}}};
    Table table{"Resources: share of the time, and parts waiting",
                {"resource", "busy", "set-up", "blocked", "starved", "down", "off shift", "queue"}};
    for (const Use& use : resources) {
        Json json{{"name", use.name}};
        table.rows.push_back({use.name});
        for (const auto& [name, field] : kFields) {
            json[name] = value_json(use.*field, MeasureMethod::simulate);
            table.rows.back().push_back(field == &Use::queue
                                            ? estimate_text(use.queue)
                                            : fmt::format("{:.1f}%", 100 * (use.*field).value));
        }
        answer.json["resources"].push_back(std::move(json));
    }
    answer.document.add(std::move(table));
}

std::string measurement_headline(const Measurement& result, const MeasureOptions& options) {
    constexpr std::size_t kMostInHeadline = 3;
    if (result.measures.size() > kMostInHeadline)
        return fmt::format("{}, under {}.", count_text(result.measures.size(), "measure"),
                           result.controller.name);
    std::vector<std::string> parts;
    for (const Measured& measured : result.measures)
        parts.push_back(fmt::format("the {} is {}", measure_label(measured, options),
                                    measure_text(measured.estimate, measured.method)));
    return fmt::format("Under {}, {}.", result.controller.name, fmt::join(parts, "; "));
}

}  // namespace

std::string measure_label(const Measured& measured, const MeasureOptions& options) {
    const std::string at = options.at ? " at time " + number_text(*options.at) : "";
    switch (measured.kind) {
        case Measure::Kind::mean:
            return (measured.name == "throughput" ? "" : "mean of ") + measured.name + at;
        case Measure::Kind::throughput:
            return "throughput of " + measured.name + at;
        case Measure::Kind::time_to:
            return "mean time to " + measured.name;
        case Measure::Kind::late:
            return "probability of missing " + number_text(measured.deadline.value_or(0));
        default:
            break;
    }
    return "probability of reaching " + measured.name +
           (options.by ? " by time " + number_text(*options.by) : "") +
           (options.before ? " before " + *options.before : "");
}

std::string measure_text(const Interval& value, MeasureMethod method) {
    if (!std::isfinite(value.value)) return std::isnan(value.value) ? "none" : "infinite";
    if (method == MeasureMethod::rare && value.value == 0) return fmt::format("at most {:.2g}", value.high);
    if (method != MeasureMethod::exact) return estimate_text(value);
    const double proven = value.high > value.low && value.value != 0
                              ? std::log10(std::abs(value.value) / (value.high - value.low))
                              : 10;
    return fmt::format("{:.{}g}", value.value, static_cast<int>(std::clamp(proven + 1, 2.0, 10.0)));
}

Json measures_json(std::span<const Measured> measures) {
    Json list = Json::array();
    for (const Measured& measured : measures) {
        Json json{{"name", measured.name},
                  {"kind", kind_name(measured.kind)},
                  {"method", method_name(measured.method)}};
        json.update(value_json(measured.estimate, measured.method));
        if (measured.deadline) json["deadline"] = *measured.deadline;
        if (measured.difference) json["difference"] = value_json(*measured.difference, measured.method);
        json[measured.method == MeasureMethod::exact ? "states" : "runs"] =
            measured.method == MeasureMethod::exact ? measured.states : measured.runs;
        if (measured.rare) json["rare"] = rare_json(*measured.rare, measured.estimate);
        list.push_back(std::move(json));
    }
    return list;
}

void describe(const Problem& problem, const Settings& settings, const Measurement& result, Answer& answer) {
    Json& json = answer.json;
    Document& document = answer.document;
    document.title = title_of(problem, "measures");
    document.headline = measurement_headline(result, settings.measure);
    json.update({{"controller", result.controller.name}, {"measures", measures_json(result.measures)}});
    Table table{settings.measure.at ? "Measures" : "Measures; means and throughputs are for the long run",
                {"measure", "value", "method"}};
    std::uint64_t states = 0;
    std::uint64_t runs = 0;
    for (const Measured& measured : result.measures) {
        table.rows.push_back({measure_label(measured, settings.measure),
                              measure_text(measured.estimate, measured.method), how_measured(measured)});
        states = std::max(states, measured.states);
        runs = std::max(runs, measured.runs);
    }
    if (std::ranges::none_of(result.measures,
                             [](const Measured& one) { return one.kind <= Measure::Kind::throughput; }))
        table.title = "Measures";
    document.add(std::move(table));
    if (!result.resources.empty()) describe_resource_use(result.resources, answer);
    if (states > 0) {
        json["states"] = states;
        document.say(fmt::format("The chain has {} in which time passes.", count_text(states, "state")));
    }
    if (result.closed_classes > 0) json["closed_classes"] = result.closed_classes;
    if (runs > 0) {
        json.update({{"runs", runs},
                     {"seed", settings.simulation.seed},
                     {"firings", result.firings},
                     {"precision", {{"met", result.precision_met}}}});
        std::string note = "Simulated values have 95% intervals.";
        if (result.window) {
            json.update({{"warm_up", result.window->warm_up}, {"run_length", result.window->length}});
            note += fmt::format(" Each run dropped a warm-up of at least {} and was then watched for {}.",
                                number_text(result.window->warm_up), number_text(result.window->length));
        }
        document.say(note);
    }
    for (const Measured& measured : result.measures) {
        if (measured.rare) describe_rare(*measured.rare, measure_label(measured, settings.measure), document);
    }
    describe_controller(result.controller, settings.simulation.controller, answer);
    if (settings.outputs.wants_charts()) add_measure_figures(document, result, settings.measure);
    if (!result.error.empty()) answer.give_up(result.error);
}

}  // namespace tokenrace::core
