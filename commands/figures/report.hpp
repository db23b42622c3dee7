// `--report` and `--figures`.
#pragma once

#include "commands/frame/request.hpp"
#include "io/output/document.hpp"

namespace tokenrace::core {

[[nodiscard]] OptionSpecs report_options();
/// Charts take work, so a command adds them only when this holds.
[[nodiscard]] bool wants_figures(const Request& request);

/// Writes whichever of the two the request asks for. `error` is why there is no answer, if so.
void write_requested_report(const Request& request, const Document& answer, const std::string& error);

}  // namespace tokenrace::core
