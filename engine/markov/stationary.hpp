// The stationary distribution of an irreducible chain, with a proven error for each state.
#pragma once

#include "engine/markov/bounded.hpp"
#include "engine/markov/sparse_rows.hpp"

namespace tokenrace::core {

/// Aims at a relative error of `tolerance` in every state. Throws NoAnswer when no bound at all can be proved
/// with a reasonable amount of work.
[[nodiscard]] BoundedVector stationary_distribution(const SparseRows& rates, double tolerance);

/// The iterative half of it, within `budget` products with the matrix. Empty when no bound was proved.
[[nodiscard]] BoundedVector stationary_by_iteration(const SparseRows& rates, double tolerance,
                                                    std::int64_t budget);

}  // namespace tokenrace::core
