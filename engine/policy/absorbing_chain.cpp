#include "engine/policy/absorbing_chain.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "engine/markov/elimination.hpp"
#include "engine/markov/fixed_point.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr double kChainResidual = 1e-13;
constexpr std::size_t kFewRows = 48;
constexpr std::int64_t kKrylovProducts = 6000;
/// Past this mean number of steps, a small residual no longer means a small error.
constexpr double kMostTrustedSteps = 1e7;

}  // namespace

void AbsorbingChain::clear() {
    steps_.clear();
    gains_.clear();
    leaks_.clear();
    x_.clear();
}

void AbsorbingChain::add_step(std::uint32_t column, double probability) {
    steps_.add(column, probability);
}

void AbsorbingChain::end_row(double gain, double leak, double guess) {
    const std::span<double> row = std::span(steps_.values).subspan(steps_.starts.back());
    double onward = leak;
    for (const double probability : row) onward += probability;
    onward = std::max(onward, std::numeric_limits<double>::min());
    for (double& probability : row) probability /= onward;
    steps_.end_row();
    gains_.push_back(gain / onward);
    leaks_.push_back(leak / onward);
    x_.push_back(guess);
}

std::span<const double> AbsorbingChain::solve() {
    if (x_.size() == 1) return gains_;
    if (solve_by_sweeps() || (x_.size() > kFewRows && solve_by_krylov())) return x_;
    if (const auto order = elimination_order(steps_, HUGE_VAL))
        gains_by_elimination(steps_, gains_, leaks_, *order, x_);
    return x_;
}

/// One Gauss-Seidel sweep. Returns the largest change, as a share of the largest value.
double AbsorbingChain::sweep() {
    throw_if_interrupted();
    double change = 0;
    double largest = std::numeric_limits<double>::min();
    for (Row row = 0; row < x_.size(); ++row) {
        const double value = steps_.dot(row, x_.data(), gains_[row]);
        change = std::max(change, std::abs(value - std::exchange(x_[row], value)));
        largest = std::max(largest, value);
    }
    return change / largest;
}

bool AbsorbingChain::is_trusted() const {
    const auto [least, most] = std::ranges::minmax(x_);
    return least >= 0 && most <= kMostTrustedSteps * std::ranges::max(gains_);
}

/// Goes on only while each sweep cuts the change by a good factor.
bool AbsorbingChain::solve_by_sweeps() {
    static_cast<void>(sweep());
    for (double before = sweep();;) {
        const double change = sweep();
        if (change < kChainResidual) return is_trusted();
        if (!(change < before / 2)) return false;
        before = change;
    }
}

bool AbsorbingChain::solve_by_krylov() {
    if (std::ranges::max(leaks_) < 1 / kMostTrustedSteps) return false;
    if (std::ranges::max(gains_) == 0) {
        std::ranges::fill(x_, 0);
        return true;
    }
    const SparseRows reverse = transposed(steps_);
    FixedPoint system(transposed(reverse, Triangle::lower), transposed(reverse, Triangle::upper));
    system.sweep(gains_, x_);
    std::int64_t budget = kKrylovProducts;
    return system.refine(gains_, x_, x_, kChainResidual, budget) && is_trusted();
}

}  // namespace tokenrace::core
