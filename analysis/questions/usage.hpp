#pragma once

#include "io/plant/problem.hpp"
#include "sim/totals.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::core {

/// Mean firings, mean tokens and the use of each resource, from the usage that `runs` runs added to `totals`.
[[nodiscard]] Simulation::Usage usage_of(const Problem& problem, const Totals& totals, std::uint64_t runs);

}  // namespace tokenrace::core
