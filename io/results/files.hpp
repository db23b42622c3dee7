// The files that an answer can be written to. Each function throws InputError when one cannot be.
#pragma once

#include "io/results/answer.hpp"

namespace tokenrace::core {

/// The `firings` of a plan's JSON, as CSV or as a workbook.
void write_schedule(const std::filesystem::path& path, const Json& plan);

/// As CSV, or as JSON when the file's name asks.
void write_traces(const std::filesystem::path& path, const Net& net, std::span<const Trace> traces);

/// The same for the operations of a shop's runs.
void write_shop_traces(const std::filesystem::path& path, const Shop& shop, std::span<const Trace> traces);

/// Whichever of `--report` and `--figures` the request has.
void write_requested_report(const Request& request, const Answer& answer);

/// False for a drawing. Throws InputError when `out` has no known ending, or is one of `inputs`.
[[nodiscard]] bool conversion_needs_timing(const std::vector<std::string>& inputs, const std::string& out);
[[nodiscard]] Answer write_conversion(const Problem& problem, const Request& request, const std::string& out);

}  // namespace tokenrace::core
