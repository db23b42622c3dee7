#pragma once

#include "io/plant/problem.hpp"
#include "sim/totals.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::core {

/// Mean firings, mean tokens and the use of each resource, from the usage that `runs` runs added to `totals`.
[[nodiscard]] Simulation::Usage usage_of(const Problem& problem, const Totals& totals, std::uint64_t runs);

/// Whether `usage_of` reads the work of some transition: in a shop, that of an operation of random length.
[[nodiscard]] bool needs_work(const Problem& problem);

}  // namespace tokenrace::core
