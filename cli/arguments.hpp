#pragma once

#include <optional>

#include "commands/frame/request.hpp"

namespace tokenrace::core {

/// Nothing when the help or the version was asked for and printed. Throws InputError for bad usage.
[[nodiscard]] std::optional<Request> parse_arguments(int count, char** words);

}  // namespace tokenrace::core
