#include "analysis/campaign/recording.hpp"
#include "analysis/execute.hpp"
#include "io/options/output_paths.hpp"
#include "io/output/terminal.hpp"
#include "io/report/page.hpp"
#include "io/results/files.hpp"
#include "python/bindings/bindings.hpp"

namespace tokenrace::core::python {
namespace {

struct ShownAnswer {
    std::string json, text;
    Document page;
    bool is_answered = false;
    py::object samples = py::none();
};

py::dict arrays_of(const std::vector<RunResult>& runs, const TimeScale& scale) {
    const auto column = [&](auto figure) {
        return new_array<decltype(figure(runs.front()))>(
            runs.size(), [&](auto values) { std::ranges::transform(runs, values.begin(), figure); });
    };
    using namespace py::literals;
    const py::object names = py::module_::import("numpy").attr("array")(
        std::vector<std::string>(kOutcomeNames.begin(), kOutcomeNames.end()));
    return py::dict(
        "duration"_a = column([&](const RunResult& run) { return scale.units(run.duration); }),
        "objective"_a = column([&](const RunResult& run) {
            return run.outcome == Outcome::reached ? scale.units(run.objective.value_or(run.duration))
                                                   : std::nan("");
        }),
        "outcome"_a = names[column([](const RunResult& run) { return static_cast<int>(run.outcome); })],
        "deviated"_a = column([](const RunResult& run) { return run.deviated; }),
        "firings"_a = column([](const RunResult& run) { return run.firings; }));
}

ShownAnswer ask(const std::string& command, std::vector<std::string> arguments, const OptionTexts& options,
                const Sources& sources, const py::object& listener, const py::dict& functions, bool charts,
                bool samples) {
    Request request = request_of(command, std::move(arguments), options);
    Settings start;
    start.outputs.charts = charts;
    if (functions.contains("controller")) set_python_controller(start, functions["controller"]);
    if (functions.contains("rule")) set_python_rule(start, functions["rule"]);
    request.start_from(std::move(start));
    check_output_paths(request);

    Answer answer;
    Recording recording;
    std::vector<RunResult> runs;
    call_patiently(listener, sources, [&](Session& session) {
        answer = execute(request, session, samples ? recording.around(prepare) : prepare);
        if (answer.status == Status::interrupted) throw NoAnswer("the call was interrupted");
        write_requested_report(request, answer);
        if (samples) runs = recording.results(answer.json.value("runs", std::uint64_t{0}));
    });
    ShownAnswer shown{json_text(answer.json), terminal_text(answer.document), page_of(request, answer),
                      answer.status == Status::answered};
    if (const std::optional<Arm>& arm = recording.arm()) shown.samples = arrays_of(runs, arm->scale);
    return shown;
}

std::string page_text(const ShownAnswer& shown) {
    const py::gil_scoped_release release;
    return report_page({&shown.page, 1});
}

}  // namespace

void bind_questions(py::module_& module) {
    py::class_<OptionSpec>(module, "OptionSpec")
        .def_readonly("name", &OptionSpec::name)
        .def_readonly("value_name", &OptionSpec::value_name)
        .def_readonly("help", &OptionSpec::help)
        .def_readonly("fallback", &OptionSpec::fallback)
        .def_readonly("choices", &OptionSpec::choices)
        .def_property_readonly(
            "repeatable", [](const OptionSpec& spec) { return spec.kind == OptionSpec::Kind::repeatable; });
    module.def("options", [](const std::string& command) { return find_command(command).options; });

    // Texts go out as bytes, since a user's names need not be valid UTF-8.
    py::class_<ShownAnswer>(module, "Answer")
        .def_property_readonly("json", [](const ShownAnswer& shown) { return py::bytes(shown.json); })
        .def_property_readonly("text", [](const ShownAnswer& shown) { return py::bytes(shown.text); })
        .def_readonly("is_answered", &ShownAnswer::is_answered)
        .def_readonly("samples", &ShownAnswer::samples)
        .def("page", [](const ShownAnswer& shown) { return py::bytes(page_text(shown)); });
    module.def("ask", &ask);
}

}  // namespace tokenrace::core::python
