// The changes among which the bottleneck is sought.
#pragma once

#include "io/plant/problem.hpp"
#include "tokenrace/compare.hpp"

namespace tokenrace::core {

using Improvements = std::vector<std::pair<CaseComparison::Improvement, Case>>;

/// Throws InputError when there are none, or too many.
[[nodiscard]] Improvements improvements_of(const Case& base);

/// The case's own, unless that would be a policy fitted by default. The luck of each fit would then hide the
/// small gains, so a shop gets the dispatching rule that does best in a pilot, and `home` is told.
[[nodiscard]] AnyController controller_for_improvements(const Problem& home, const Case& base,
                                                        const SimulationOptions& options);

}  // namespace tokenrace::core
