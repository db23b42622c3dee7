#include "engine/policy/absorbing_chain.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <queue>
#include <utility>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr double kChainResidual = 1e-13;
constexpr std::size_t kFewRows = 48;
constexpr int kKrylovSteps = 400;
constexpr int kKrylovRestarts = 8;
/// Past this mean number of steps, a small residual no longer means a small error.
constexpr double kMostTrustedSteps = 1e7;

double dot_product(const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

void AbsorbingChain::clear() {
    steps_.clear();
    starts_.resize(1);
    gains_.clear();
    leaks_.clear();
    x_.clear();
}

void AbsorbingChain::add_step(std::uint32_t column, double probability) {
    if (column != x_.size()) steps_.push_back({column, probability});
}

void AbsorbingChain::end_row(double gain, double leak, double guess) {
    const std::span<Step> row = std::span(steps_).subspan(starts_.back());
    double onward = leak;
    for (const Step& step : row) onward += step.probability;
    onward = std::max(onward, std::numeric_limits<double>::min());
    for (Step& step : row) step.probability /= onward;
    starts_.push_back(steps_.size());
    gains_.push_back(gain / onward);
    leaks_.push_back(leak / onward);
    x_.push_back(guess);
}

std::span<const double> AbsorbingChain::solve() {
    if (x_.size() == 1) return gains_;
    if (!solve_by_sweeps() && !(x_.size() > kFewRows && solve_by_krylov())) solve_by_elimination();
    return x_;
}

/// One Gauss-Seidel sweep. Returns the largest change, as a share of the largest value.
double AbsorbingChain::sweep() {
    double change = 0;
    double largest = std::numeric_limits<double>::min();
    for (std::size_t row = 0; row < x_.size(); ++row) {
        double value = gains_[row];
        for (const Step& step : steps(row)) value += step.probability * x_[step.column];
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

/// (I - G) x, where G is a sweep without the gains: the system with Gauss-Seidel as its preconditioner.
void AbsorbingChain::apply(const Vector& x, Vector& result) const {
    result = x;
    for (std::size_t row = 0; row < x.size(); ++row) {
        double value = 0;
        for (const Step& step : steps(row)) value += step.probability * result[step.column];
        result[row] = value;
    }
    std::ranges::transform(x, result, result.begin(), std::minus());
}

bool AbsorbingChain::solve_by_krylov() {
    if (std::ranges::max(leaks_) < 1 / kMostTrustedSteps) return false;
    for (int restart = 0; restart < kKrylovRestarts; ++restart) {
        throw_if_interrupted();
        residual_ = x_;
        const double change = sweep();
        if (!std::ranges::all_of(x_, [](double value) { return std::isfinite(value); })) return false;
        if (change < kChainResidual) return is_trusted();
        std::swap(x_, residual_);
        std::ranges::transform(residual_, x_, residual_.begin(), std::minus());
        reduce_residual();
    }
    return false;
}

/// BiCGSTAB (van der Vorst, 1992), from `x_` with its `residual_`, until that is small or the method stalls.
void AbsorbingChain::reduce_residual() {
    const std::size_t rows = x_.size();
    shadow_ = direction_ = residual_;
    double rho = dot_product(shadow_, residual_);
    for (int step = 0; step < kKrylovSteps; ++step) {
        apply(direction_, image_);
        const double alpha = rho / dot_product(shadow_, image_);
        if (!std::isfinite(alpha)) return;
        for (std::size_t i = 0; i < rows; ++i) residual_[i] -= alpha * image_[i];
        apply(residual_, second_image_);
        const double length = dot_product(second_image_, second_image_);
        const double omega = length > 0 ? dot_product(second_image_, residual_) / length : 0;
        double worst = 0;
        double largest = 0;
        for (std::size_t i = 0; i < rows; ++i) {
            x_[i] += alpha * direction_[i] + omega * residual_[i];
            residual_[i] -= omega * second_image_[i];
            worst = std::max(worst, std::abs(residual_[i]));
            largest = std::max(largest, std::abs(x_[i]));
        }
        if (worst < kChainResidual / 4 * largest) return;
        const double next_rho = dot_product(shadow_, residual_);
        const double beta = next_rho / std::exchange(rho, next_rho) * alpha / omega;
        if (!std::isfinite(beta)) return;
        for (std::size_t i = 0; i < rows; ++i) {
            direction_[i] = residual_[i] + beta * (direction_[i] - omega * image_[i]);
        }
    }
}

/// Gaussian elimination without a subtraction (Grassmann, Taksar and Heyman, 1985), so no digit is lost.
void AbsorbingChain::solve_by_elimination() {
    const std::size_t rows = x_.size();
    AbsorbingChain upper;  // each row steps only to later ones
    Vector weights(rows, 0);
    std::priority_queue<std::uint32_t, std::vector<std::uint32_t>, std::greater<>> columns;
    const auto add = [&](std::span<const Step> row, double factor) {
        for (const auto& [column, probability] : row) {
            if (weights[column] == 0) columns.push(column);
            weights[column] += factor * probability;
        }
    };
    for (std::size_t row = 0; row < rows; ++row) {
        throw_if_interrupted();
        double gain = gains_[row];
        double leak = leaks_[row];
        add(steps(row), 1);
        while (!columns.empty()) {
            const std::uint32_t column = columns.top();
            columns.pop();
            const double weight = std::exchange(weights[column], 0);
            if (column >= row) {
                upper.add_step(column, weight);
                continue;
            }
            gain += weight * upper.gains_[column];
            leak += weight * upper.leaks_[column];
            add(upper.steps(column), weight);
        }
        upper.end_row(gain, leak, 0);
    }
    for (std::size_t row = rows; row-- > 0;) {
        x_[row] = upper.gains_[row];
        for (const Step& step : upper.steps(row)) x_[row] += step.probability * x_[step.column];
    }
}

}  // namespace tokenrace::core
