#include "io/results/files.hpp"

#include "engine/net/law.hpp"
#include "io/formats/dot_writer.hpp"
#include "io/formats/model_writers.hpp"
#include "io/output/csv.hpp"
#include "io/report/report_files.hpp"
#include "io/results/phrases.hpp"
#include "io/results/shop_phrases.hpp"
#include "io/sheets/table_file.hpp"
#include "io/text/files.hpp"
#include "io/text/strings.hpp"
#include "sim/simulator.hpp"

namespace tokenrace::core {
namespace {

std::string ending_of(const std::filesystem::path& path) {
    return lower_case(path.extension().string());
}

/// The model in which the scenario's roles are the transitions' own.
Model model_in_scenario(const Net& net) {
    Model model = net.model();
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        Timing& timing = model.transitions[t].timing;
        if (net.role(t) == Role::withheld) timing = {Law::exponential, {0}};
        if (net.role(t) == Role::controllable) timing = {Law::delay, {mean_of(timing)}};
    }
    return model;
}

}  // namespace

void write_schedule(const std::filesystem::path& path, const Json& plan) {
    OutputTable table{"Schedule", {"time", "transition"}};
    for (const Json& step : plan.at("firings"))
        table.rows.push_back({step.at("time").get<double>(), step.at("transition").get<std::string>()});
    write_table_file(path, std::move(table));
}

void write_traces(const std::filesystem::path& path, const Net& net, std::span<const Trace> traces) {
    const bool as_json = ending_of(path) == ".json";
    std::string csv = csv_line({"run", "time", "transition", "kind"});
    Json json{{"format", kResultFormat}, {"runs", Json::array()}};
    for (const Trace& trace : traces) {
        Json steps = Json::array();
        for (const auto& [t, time] : trace.firings) {
            const char* kind = net.is_move(t) ? "controllable" : "uncontrollable";
            if (as_json) {
                steps.push_back({{"transition", net.name(t)}, {"time", time}, {"kind", kind}});
            } else {
                csv += csv_line({std::to_string(trace.run), fmt::format("{}", time), net.name(t), kind});
            }
        }
        json["runs"].push_back({{"outcome", kOutcomeNames.at(static_cast<std::size_t>(trace.outcome))},
                                {"firings", std::move(steps)}});
    }
    write_file(path, as_json ? json_text(json) : csv);
}

void write_shop_traces(const std::filesystem::path& path, const Shop& shop, std::span<const Trace> traces) {
    const bool as_json = ending_of(path) == ".json";
    std::vector<std::string> header{"run",        "job", "operation", "execution", "resources", "start",
                                    "work_start", "end", "leave",     "restarts",  "finished"};
    if (shop.start) header.insert(header.end(), {"start_date", "end_date"});
    std::string csv = csv_line(header);
    Json json{{"format", kResultFormat}, {"runs", Json::array()}};
    for (const Trace& trace : traces) {
        if (!trace.shop) continue;
        if (as_json) {
            json["runs"].push_back({{"outcome", kOutcomeNames.at(static_cast<std::size_t>(trace.outcome))}});
            json["runs"].back().update(trace_json(shop, *trace.shop));
            continue;
        }
        for (const ShopTrace::Operation& done : trace.shop->operations) {
            std::vector<std::string> row{std::to_string(trace.run), shop.jobs[done.job].name,
                                         shop.operations[done.operation].name,
                                         std::to_string(done.execution + 1),
                                         fmt::to_string(fmt::join(unit_names(shop, done.units), " + "))};
            for (const double time : {done.start, done.work_start, done.end, done.leave})
                row.push_back(fmt::to_string(time));
            row.insert(row.end(), {std::to_string(done.restarts), done.is_finished ? "yes" : "no"});
            if (shop.start)
                row.insert(row.end(), {date_text_of(shop, done.start), date_text_of(shop, done.end)});
            csv += csv_line(row);
        }
    }
    write_file(path, as_json ? json_text(json) : csv);
}

void write_requested_report(const Request& request, const Answer& answer) {
    const Outputs outputs = request.settings().outputs;
    if (!outputs.wants_charts()) return;
    const Document page = page_of(request, answer);
    if (outputs.report) write_report(*outputs.report, {&page, 1});
    if (outputs.figures) write_figures(*outputs.figures, {&page, 1});
}

bool conversion_needs_timing(const std::vector<std::string>& inputs, const std::string& out) {
    const std::string ending = ending_of(out);
    if (ending != ".toml" && ending != ".pnml" && ending != ".dot")
        throw InputError(fmt::format("OUT is '{}'; it must end in .toml, .pnml or .dot", out));
    for (const std::string& input : inputs) {
        if (std::error_code ignored; std::filesystem::equivalent(input, out, ignored))
            throw InputError(fmt::format("OUT is '{}', the model itself; choose another file", out));
    }
    return ending != ".dot";
}

Answer write_conversion(const Problem& problem, const Request& request, const std::string& out) {
    const std::string ending = ending_of(out);
    const Model model = model_in_scenario(*problem.net);
    if (ending == ".pnml") {
        for (const std::string& caveat : pnml_caveats(model))
            problem.warn(fmt::format("{}: {}", out, caveat));
    }
    write_file(out, ending == ".toml"   ? write_toml(model)
                    : ending == ".pnml" ? write_pnml(model)
                                        : write_dot(model));
    Answer answer = start_answer(problem, request);
    answer.json.update(
        {{"output", out}, {"places", model.places.size()}, {"transitions", model.transitions.size()}});
    answer.document = {title_of(problem, "converted"),
                       fmt::format("Wrote {}: {} and {}.", out, count_text(model.places.size(), "place"),
                                   count_text(model.transitions.size(), "transition"))};
    return answer;
}

}  // namespace tokenrace::core
