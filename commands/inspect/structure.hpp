#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

/// Adds the jobs and their structure trees. Explores no state space.
void add_structure(const Problem& problem, Result& result);

}  // namespace tokenrace::core
