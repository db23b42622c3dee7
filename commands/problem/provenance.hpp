#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

/// The keys that let a result be repeated.
[[nodiscard]] Json provenance(const Problem& problem, const Request& request);

/// The text of each option that can change a figure, with the defaults. A repeatable one gives a list.
[[nodiscard]] Json options_in_force(const Request& request);

/// CRC-64/XZ, as 16 hexadecimal digits. It tells accidents apart, and is no defence against forgery.
[[nodiscard]] std::string fingerprint(std::string_view bytes);

}  // namespace tokenrace::core
