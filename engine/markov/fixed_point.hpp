// The system x = b + M x, where nothing is negative, solved by iteration to a small relative residual in
// every row.
#pragma once

#include "engine/markov/sparse_rows.hpp"

namespace tokenrace::core {

class FixedPoint {
public:
    using Vector = std::vector<double>;

    /// The entries of M below and above its diagonal.
    FixedPoint(SparseRows lower, SparseRows upper) : lower_(std::move(lower)), upper_(std::move(upper)) {}

    /// Sets a row of M to 0.
    void clear_row(Row row);
    /// One Gauss-Seidel sweep. No value falls below kLeastProbability. Returns the largest relative change.
    double sweep(const Vector& b, Vector& x) const;
    /// Sets `residual` to b + M x - x, and returns its largest share of `scale`.
    double residual(const Vector& b, const Vector& x, const Vector& scale, Vector& residual) const;
    /// The most that rounding, in M and in the sum, can hide of a row's residual, as a share of its x.
    [[nodiscard]] double rounding(Row row) const;

    /// Improves the positive `x` until each row's residual is at most `tolerance` times its `scale`, which
    /// may be `x` itself. Each product with M is taken from `budget`. False when that runs out or progress
    /// stops.
    bool refine(const Vector& b, Vector& x, const Vector& scale, double tolerance, std::int64_t& budget);

    /// For Eigen's solver: the preconditioned system, in units of `scale`, applied to `z`.
    void apply(const double* z, const double* scale, double* result) const;

private:
    void choose_pivots();
    void solve_lower(double* x) const;
    void solve_upper(double* x) const;

    SparseRows lower_, upper_;
    Vector pivots_;  // the inverses
    mutable Vector forward_, backward_;
};

}  // namespace tokenrace::core
