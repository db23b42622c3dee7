#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

/// `--sequence`.
[[nodiscard]] OptionSpecs structure_options();

/// Adds the jobs, their structure trees and the bounds on the makespan. Explores no state space.
void add_structure(const Problem& problem, const Request& request, Result& result);

}  // namespace tokenrace::core
