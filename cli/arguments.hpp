#pragma once

#include <string>
#include <variant>

#include "io/options/request.hpp"

namespace tokenrace::core {

/// The request, or the text that was asked for: help, a manual or the version. Throws InputError for bad
/// usage.
[[nodiscard]] std::variant<Request, std::string> parse_arguments(int count, char** words);

}  // namespace tokenrace::core
