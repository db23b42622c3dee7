#pragma once

#include "commands/frame/request.hpp"
#include "io/output/json.hpp"

namespace tokenrace::core {

[[nodiscard]] OptionSpec schedule_option();

/// Writes the `operations` of a plan's result, or else its `firings`, as CSV.
void write_schedule(const std::string& path, const Json& result);

}  // namespace tokenrace::core
