// The distribution of a chain at a given time.
#pragma once

#include "engine/markov/long_run.hpp"

namespace tokenrace::core {

/// By uniformisation (Jensen, 1953), which subtracts nothing. Numbers of steps whose probability is `neglect`
/// in all are left out, and count as missing. Throws NoAnswer when it would take too many steps.
[[nodiscard]] BoundedVector distribution_at(const MarkovChain& chain, double time, double tolerance,
                                            double neglect);

}  // namespace tokenrace::core
