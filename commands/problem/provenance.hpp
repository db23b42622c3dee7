#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

/// The keys that let a result be repeated.
[[nodiscard]] Json provenance(const Problem& problem, const Request& request);

}  // namespace tokenrace::core
