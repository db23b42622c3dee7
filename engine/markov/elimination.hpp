// Gaussian elimination without a subtraction (Grassmann, Taksar and Heyman, 1985). No digit is lost, however
// stiff the chain.
#pragma once

#include <optional>

#include "engine/markov/bounded.hpp"
#include "engine/markov/sparse_rows.hpp"

namespace tokenrace::core {

/// The rows in an order that keeps the factors sparse. Nothing if elimination could take more than
/// `most_work` multiplications, or more memory than about 1 GB when that is finite.
[[nodiscard]] std::optional<std::vector<Row>> elimination_order(const SparseRows& rows, double most_work);

/// The stationary distribution of the irreducible chain with these `rates`.
[[nodiscard]] BoundedVector stationary_by_elimination(const SparseRows& rates, std::span<const Row> order);

/// Solves x = gains + steps x, where each row's steps and its leak add up to 1.
void gains_by_elimination(const SparseRows& steps, std::span<const double> gains,
                          std::span<const double> leaks, std::span<const Row> order, std::span<double> x);

}  // namespace tokenrace::core
