#include "io/results/answer.hpp"

#include "engine/support/parallel.hpp"
#include "engine/support/version.hpp"

namespace tokenrace::core {

Answer start_answer(const Problem& problem, const Request& request) {
    // Appended, since looking each name up would take quadratic time.
    Json::object_t parameters;
    for (const auto& [name, value] : problem.loaded->parameters)
        parameters.emplace_back(name, std::isfinite(value) ? Json(value) : Json(fmt::format("{}", value)));
    Json options = Json::object();
    for (const OptionSpec& option : request.spec().options) {
        if (option.kind == OptionSpec::Kind::incidental || request.text(option.name).empty()) continue;
        options[option.name] = option.kind == OptionSpec::Kind::repeatable ? Json(request.all(option.name))
                                                                           : Json(request.text(option.name));
    }
    return {{{"command", request.spec().name},
             {"model", problem.loaded->model.name},
             {"fingerprint", problem.loaded->fingerprint},
             {"parameters", std::move(parameters)},
             {"options", std::move(options)},
             {"command_line", request.command_line()},
             {"warnings", problem.warnings()}}};
}

Json stamped(const Json& json, double seconds) {
    Json whole{{"format", kResultFormat}, {"version", version()}};
    whole.update(json);
    if (!whole.contains("warnings")) whole["warnings"] = Json::array();
    Json& performance = whole["performance"];
    performance["seconds"] = seconds;
    performance["threads"] = threads_at_hand();
    if (performance.contains("new_runs")) {
        performance["runs_per_second"] = performance["new_runs"].get<double>() / seconds;
    }
    return whole;
}

Document page_of(const Request& request, const Answer& answer) {
    Document page = answer.page.value_or(answer.document);
    if (page.title.empty()) page.title = "tokenrace " + request.spec().name;
    if (page.headline.empty()) page.headline = "No answer: " + answer.json.value("error", "");
    Table warnings{"Warnings and assumptions"};
    for (const Json& warning : answer.json.value("warnings", Json::array()))
        warnings.rows.push_back({warning.get<std::string>()});
    if (!warnings.rows.empty()) page.add(std::move(warnings));
    page.command = request.command_line();
    return page;
}

}  // namespace tokenrace::core
