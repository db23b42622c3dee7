#include "engine/markov/fixed_point.hpp"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>
#include <utility>

#include "engine/markov/bounded.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
struct ScaledSystem;
}

template <>
struct Eigen::internal::traits<tokenrace::core::ScaledSystem> : traits<SparseMatrix<double>> {};

namespace tokenrace::core {

/// What Eigen's iterative solvers take in place of a matrix.
struct ScaledSystem : Eigen::EigenBase<ScaledSystem> {
    // NOLINTBEGIN(readability-identifier-naming): Eigen's names
    using Scalar = double;
    using RealScalar = double;
    using StorageIndex = int;
    enum { ColsAtCompileTime = Eigen::Dynamic, MaxColsAtCompileTime = Eigen::Dynamic, IsRowMajor = 0 };
    // NOLINTEND(readability-identifier-naming)

    ScaledSystem(const FixedPoint& whole, const FixedPoint::Vector& units, std::int64_t& products_left)
        : system(&whole), scale(&units), budget(&products_left) {}
    [[nodiscard]] Eigen::Index rows() const { return static_cast<Eigen::Index>(scale->size()); }
    [[nodiscard]] Eigen::Index cols() const { return rows(); }
    template <class Operand>
    auto operator*(const Eigen::MatrixBase<Operand>& z) const {
        return Eigen::Product<ScaledSystem, Operand, Eigen::AliasFreeProduct>(*this, z.derived());
    }

    const FixedPoint* system;
    const FixedPoint::Vector* scale;
    std::int64_t* budget;
};

}  // namespace tokenrace::core

template <class Operand>
struct Eigen::internal::generic_product_impl<tokenrace::core::ScaledSystem, Operand, Eigen::SparseShape,
                                             Eigen::DenseShape, Eigen::GemvProduct> {
    template <class Result>
    // NOLINTNEXTLINE(readability-identifier-naming): Eigen's name
    static void evalTo(Result& result, const tokenrace::core::ScaledSystem& matrix, const Operand& z) {
        --*matrix.budget;
        matrix.system->apply(z.data(), matrix.scale->data(), result.data());
    }
    template <class Result>
    // NOLINTNEXTLINE(readability-identifier-naming): Eigen's name
    static void subTo(Result& result, const tokenrace::core::ScaledSystem& matrix, const Operand& z) {
        VectorXd product(matrix.rows());
        evalTo(product, matrix, z);
        result -= product;
    }
};

namespace tokenrace::core {
namespace {

/// One correction lowers a value by no more than this factor, so that it stays positive.
constexpr double kLargestFall = 1e-6;
constexpr double kLargestReduction = 1e-11;
/// Nearer 0, a pivot would magnify rounding errors.
constexpr double kLeastPivot = 1e-4;
constexpr int kMostIdleRounds = 4;

}  // namespace

void FixedPoint::clear_row(Row row) {
    for (SparseRows* part : {&lower_, &upper_}) {
        for (std::size_t k = part->starts[row]; k < part->starts[row + 1]; ++k) part->values[k] = 0;
    }
    pivots_.clear();
}

double FixedPoint::sweep(const Vector& b, Vector& x) const {
    throw_if_interrupted();
    double change = 0;
    for (Row row = 0; row < x.size(); ++row) {
        const double value =
            std::max(lower_.dot(row, x.data(), upper_.dot(row, x.data(), b[row])), kLeastProbability);
        change = std::max(change, std::abs(value - std::exchange(x[row], value)) / value);
    }
    return change;
}

double FixedPoint::residual(const Vector& b, const Vector& x, const Vector& scale, Vector& residual) const {
    residual.resize(x.size());
    double worst = 0;
    for (Row row = 0; row < x.size(); ++row) {
        // The floor keeps the solution positive, so that every row has a scale.
        const long double image = lower_.dot(row, x.data(), upper_.dot<long double>(row, x.data(), b[row]));
        residual[row] = static_cast<double>(std::max<long double>(image, kLeastProbability) - x[row]);
        const double share = std::abs(residual[row]) / scale[row];
        worst = std::isnan(share) ? HUGE_VAL : std::max(worst, share);
    }
    return worst;
}

double FixedPoint::rounding(Row row) const {
    const auto terms = static_cast<double>(lower_.columns_of(row).size() + upper_.columns_of(row).size() + 2);
    return 6 * kRoundoff + terms * static_cast<double>(std::numeric_limits<long double>::epsilon());
}

/// The diagonal D for which (D - L) D^-1 (D - U) has the diagonal of I - L - U: incomplete factors that keep
/// M's entries. They are exact for a single queue.
void FixedPoint::choose_pivots() {
    pivots_.resize(lower_.size());
    for (Row row = 0; row < lower_.size(); ++row) {
        double pivot = 1;
        lower_.for_each(row, [&](Row column, double value) {
            const std::span<const Row> back = upper_.columns_of(column);
            const auto found = std::ranges::lower_bound(back, row);
            if (found != back.end() && *found == row)
                pivot -=
                    value * pivots_[column] * upper_.values[upper_.starts[column] + (found - back.begin())];
        });
        pivots_[row] = 1 / std::max(pivot, kLeastPivot);
    }
    forward_.resize(lower_.size());
    backward_.resize(lower_.size());
}

/// x becomes (D - L)^-1 x.
void FixedPoint::solve_lower(double* x) const {
    for (Row row = 0; row < lower_.size(); ++row) x[row] = lower_.dot(row, x, x[row]) * pivots_[row];
}

/// x becomes (D - U)^-1 D x.
void FixedPoint::solve_upper(double* x) const {
    for (Row row = upper_.size(); row-- > 0;) x[row] += upper_.dot(row, x, 0.0) * pivots_[row];
}

/// (D - L)^-1 (I - M) (D - U)^-1 D, with each entry of M read once (Eisenstat, 1981).
void FixedPoint::apply(const double* z, const double* scale, double* result) const {
    throw_if_interrupted();
    double* const back = backward_.data();
    double* const forth = forward_.data();
    for (Row row = upper_.size(); row-- > 0;)
        back[row] = z[row] * scale[row] + upper_.dot(row, back, 0.0) * pivots_[row];
    for (Row row = 0; row < lower_.size(); ++row) {
        forth[row] = lower_.dot(row, forth, back[row]) * pivots_[row] + (z[row] * scale[row] - 2 * back[row]);
        result[row] = (back[row] + forth[row]) / scale[row];
    }
}

/// Each round finds a correction in units of `scale`, so the smallest values count as much as the largest.
bool FixedPoint::refine(const Vector& b, Vector& x, const Vector& scale, double tolerance,
                        std::int64_t& budget) {
    if (pivots_.empty()) choose_pivots();
    Vector change;
    double best = HUGE_VAL;
    std::int64_t longest = 150;
    for (int idle = 0;; longest *= 2) {
        const double worst = residual(b, x, scale, change);
        if (worst <= tolerance) return true;
        idle = worst < best / 2 ? 0 : idle + 1;
        best = std::min(best, worst);
        if (budget <= 0 || idle == kMostIdleRounds || !std::isfinite(worst)) return false;

        solve_lower(change.data());
        for (Row row = 0; row < x.size(); ++row) change[row] /= scale[row];
        const ScaledSystem matrix(*this, scale, budget);
        Eigen::BiCGSTAB<ScaledSystem, Eigen::IdentityPreconditioner> solver(matrix);
        solver.setTolerance(std::clamp(tolerance / worst / 8, kLargestReduction, 1e-2));
        solver.setMaxIterations(std::min(longest, budget / 2 + 1));
        longest = std::min(longest, budget + 1);
        const Eigen::VectorXd z =
            solver.solve(Eigen::Map<const Eigen::VectorXd>(change.data(), matrix.rows()));
        if (z.allFinite() && solver.error() < 1) {
            for (Row row = 0; row < x.size(); ++row) change[row] = z[row] * scale[row];
            solve_upper(change.data());
            for (Row row = 0; row < x.size(); ++row)
                x[row] = std::max(x[row] + change[row], x[row] * kLargestFall);
        }
        sweep(b, x);
        budget -= 3;
    }
}

}  // namespace tokenrace::core
