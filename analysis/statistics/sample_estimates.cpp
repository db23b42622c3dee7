#include "analysis/statistics/sample_estimates.hpp"

#include <cmath>
#include <initializer_list>

#include "analysis/statistics/estimates.hpp"

namespace tokenrace::core {
namespace {

using SamplePart = SampleSums::Part;

/// The sum over the runs of the square of this combination of parts. What rounding alone could leave counts
/// as 0.
double squares_of(const SampleSums& sums, std::initializer_list<std::pair<SamplePart, double>> terms) {
    double total = 0;
    double size = 0;
    for (const auto& [a, first] : terms) {
        for (const auto& [b, second] : terms) {
            const double product = first * second * sums.sum_of_products(a, b);
            total += product;
            size += std::abs(product);
        }
    }
    return total > 1e-15 * size ? total : 0;
}

double ratio_in(const SampleSums& sums) {
    return sums.sum(SampleSums::kAmount) / sums.sum(SampleSums::kBase);
}

double residual_squares(const SampleSums& sums) {
    return squares_of(sums, {{SampleSums::kAmount, 1}, {SampleSums::kBase, -ratio_in(sums)}});
}

/// `squares` is the sum over the runs of the square of each one's share of the error.
Interval interval_around(double value, double squares, std::uint64_t runs) {
    if (runs < 2) return {value, -HUGE_VAL, HUGE_VAL};
    const double half = student_quantile(runs - 1) *
                        std::sqrt(squares * static_cast<double>(runs) / static_cast<double>(runs - 1));
    return {value, value - half, value + half};
}

}  // namespace

Interval ratio_of(const SampleSums& sums, std::uint64_t runs) {
    const double base = sums.sum(SampleSums::kBase);
    return interval_around(ratio_in(sums), residual_squares(sums) / (base * base), runs);
}

Interval paired_ratio_difference(const SampleSums& sums, std::uint64_t runs) {
    const double base = sums.sum(SampleSums::kBase);
    const double first_base = sums.sum(SampleSums::kFirstBase);
    const double first = sums.sum(SampleSums::kFirstAmount) / first_base;
    const double squares = squares_of(sums, {{SampleSums::kAmount, 1 / base},
                                             {SampleSums::kBase, -ratio_in(sums) / base},
                                             {SampleSums::kFirstAmount, -1 / first_base},
                                             {SampleSums::kFirstBase, first / first_base}});
    return interval_around(ratio_in(sums) - first, squares, runs);
}

bool is_precise(const SampleSums& sums, std::uint64_t runs, double precision) {
    const double floor = sums.sum_of_floors() / static_cast<double>(runs);
    if (!has_hits(sums)) return floor > 0;
    const Interval estimate = ratio_of(sums, runs);
    return estimate.half_width() <= precision * std::max(std::abs(estimate.value), floor);
}

bool drifts(const SampleSums& sums, std::uint64_t runs) {
    constexpr double kLeastShare = 1e-3;
    const auto count = static_cast<double>(runs);
    const double total = sums.sum(SampleSums::kAside);
    const double squares =
        std::max(sums.sum_of_products(SampleSums::kAside, SampleSums::kAside) - total * total / count, 0.0);
    const Interval change = interval_around(total / count, squares / (count * count), runs);
    return std::abs(change.value) > 2.5 * change.half_width() &&
           std::abs(total) > kLeastShare * std::abs(sums.sum(SampleSums::kAmount));
}

// In a plant that mixes, the mean of two halves varies as much as half their difference does.
bool stays_apart(const SampleSums& sums, std::uint64_t runs) {
    constexpr double kLeastShare = 1e-4;
    const double between = residual_squares(sums);
    const double within = sums.sum_of_products(SampleSums::kAside, SampleSums::kAside);
    return between > (3 + 100 / static_cast<double>(runs)) * within &&
           between > kLeastShare * sums.sum_of_products(SampleSums::kAmount, SampleSums::kAmount);
}

}  // namespace tokenrace::core
