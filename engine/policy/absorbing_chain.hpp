// The linear system x = b + P x of a Markov chain that is left sooner or later.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/markov/sparse_rows.hpp"

namespace tokenrace::core {

/// Filled one row at a time, best with each row after those that it leads to. Reuse one to avoid allocation.
class AbsorbingChain {
public:
    void clear();
    /// A step of the row being filled, to row number `column`.
    void add_step(std::uint32_t column, double probability);
    /// `gain` is the row's b, not negative. `leak` is its probability of leaving the chain.
    void end_row(double gain, double leak, double guess);

    /// To a relative residual of about 1e-13, however rarely the chain is left.
    [[nodiscard]] std::span<const double> solve();

private:
    [[nodiscard]] double sweep();
    [[nodiscard]] bool is_trusted() const;
    [[nodiscard]] bool solve_by_sweeps();
    [[nodiscard]] bool solve_by_krylov();

    SparseRows steps_;  // each row is divided by its probability of moving on
    std::vector<double> gains_, leaks_, x_;
};

}  // namespace tokenrace::core
