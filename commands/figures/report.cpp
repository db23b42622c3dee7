#include "commands/figures/report.hpp"

#include "io/report/report_files.hpp"

namespace tokenrace::core {

OptionSpecs report_options() {
    return {{"report",
             "FILE",
             "Write an HTML page with charts; or, to a .md or .tex file, the tables in Markdown or LaTeX",
             "",
             {},
             OptionSpec::Kind::incidental},
            {"figures", "DIR", "Write each chart as an SVG file", "", {}, OptionSpec::Kind::incidental}};
}

bool wants_figures(const Request& request) {
    return request.has("report") || request.has("figures");
}

void write_requested_report(const Request& request, const Document& answer, const std::string& error) {
    if (!wants_figures(request)) return;
    Document document = answer;
    if (document.title.empty()) document.title = "tokenrace " + request.spec().name;
    if (document.headline.empty()) document.headline = "No answer: " + error;
    document.command = request.command_line();
    if (request.has("report")) write_report(request.text("report"), {&document, 1});
    if (request.has("figures")) write_figures(request.text("figures"), {&document, 1});
}

}  // namespace tokenrace::core
