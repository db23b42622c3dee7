#include "commands/figures/report.hpp"

#include <fmt/format.h>

#include "io/report/report_files.hpp"
#include "tokenrace/error.hpp"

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

void check_report_path(const Request& request) {
    if (!request.has("report")) return;
    const std::filesystem::path path = request.text("report");
    const auto refuse = [&](std::string_view reason) {
        throw InputError(fmt::format("--report is '{}', {}", path.string(), reason));
    };
    std::error_code unused;
    if (!path.has_filename() || std::filesystem::is_directory(path, unused))
        refuse("which is not the name of a file");
    if (path.has_parent_path() && !std::filesystem::is_directory(path.parent_path(), unused)) {
        refuse("whose folder does not exist");
    }
    for (const std::string& input : request.arguments()) {
        if (std::filesystem::equivalent(path, input, unused)) refuse("which is the model itself");
    }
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
