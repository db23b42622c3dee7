#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

/// `--trace` and `--trace-runs`.
[[nodiscard]] OptionSpecs trace_options();

/// Writes the firings of the first runs, of `runs` in all, as CSV, or as JSON when the file's name asks.
void write_trace(const Request& request, const Net& net, const Arm& arm, std::uint64_t runs);

}  // namespace tokenrace::core
