#pragma once

#include "commands/problem/problem.hpp"
#include "sim/usage.hpp"

namespace tokenrace::core {

/// Adds how a shop's resources spend their time, or the mean tokens in the fullest places of a net.
/// `subject` says what `usage` covers: "the plan".
void add_resource_use(Document& document, const Problem& problem, const Usage& usage,
                      std::string_view subject);

}  // namespace tokenrace::core
