#include "sim/measure/batch_means.hpp"

#include <cmath>

namespace tokenrace::core {
namespace {

/// Of one batch with the next. Without any, chance gives 0.07. With a memory that fades at one rate, this
/// much means that a batch is about twice as long as that memory, and the warm-up eight times.
constexpr double kMostCorrelation = 0.3;
constexpr double kNegligibleShare = 1e-4;
/// The warm-up is not over while this many runs are still two standard deviations off, on one side.
constexpr int kRunsOff = 6;

}  // namespace

void BatchMeans::fold() {
    for (auto& run : batches_) {
        for (std::size_t i = 0; i < kBatches / 2; ++i)
            run[i] = {run[2 * i].amount + run[2 * i + 1].amount, run[2 * i].base + run[2 * i + 1].base};
    }
}

std::size_t BatchMeans::undefined_run() const {
    std::size_t run = 0;
    while (run < kRuns && std::isfinite(mean_over(run, run + 1, kDropped, kBatches))) ++run;
    return run;
}

double BatchMeans::mean_over(std::size_t first_run, std::size_t end_run, std::size_t from,
                             std::size_t to) const {
    Reading sum;
    for (std::size_t run = first_run; run < end_run; ++run) {
        for (std::size_t i = from; i < to; ++i)
            sum = {sum.amount + batches_[run][i].amount, sum.base + batches_[run][i].base};
    }
    return sum.base > 0 ? sum.amount / sum.base : 0;
}

BatchMeans::Spread BatchMeans::spread_about(const std::array<double, kRuns>& centres, double noise) const {
    constexpr double kTested = kRuns * (kBatches - kDropped);
    const auto residual = [&](std::size_t run, std::size_t i) {
        return batches_[run][i].amount - centres[run] * batches_[run][i].base;
    };
    double squares = 0;
    double neighbours = 0;
    double base = 0;
    for (std::size_t run = 0; run < kRuns; ++run) {
        for (std::size_t i = kDropped; i < kBatches; ++i) {
            squares += residual(run, i) * residual(run, i);
            if (i > kDropped) neighbours += residual(run, i) * residual(run, i - 1);
            base += batches_[run][i].base / kTested;
        }
    }
    if (base == 0) return {0, true};
    const double deviation = std::sqrt(squares / kTested);
    int above = 0;
    int below = 0;
    for (std::size_t run = 0; run < kRuns; ++run) {
        above += residual(run, kDropped - 1) > 2 * deviation + noise * base ? 1 : 0;
        below += residual(run, kDropped - 1) < -2 * deviation - noise * base ? 1 : 0;
    }
    const bool is_independent = deviation <= noise * base || neighbours < kMostCorrelation * squares;
    return {squares / kTested / (base * base), is_independent && std::max(above, below) < kRunsOff};
}

BatchMeans::Findings BatchMeans::examine(double noise) const {
    Findings found{.mean = mean_over(0, kRuns, kDropped, kBatches),
                   .early = mean_over(0, kRuns, kBatches / 4, kBatches / 2),
                   .late = mean_over(0, kRuns, kBatches * 3 / 4, kBatches)};
    if (!std::isfinite(found.mean)) return {.is_finite = false};
    noise = std::min(noise, kNegligibleShare * std::abs(found.mean));
    std::array<double, kRuns> centres{};
    centres.fill(found.mean);
    const Spread pooled = spread_about(centres, noise);
    found.variance = pooled.variance;
    found.has_settled = pooled.is_settled;
    for (std::size_t run = 0; run < kRuns; ++run) centres[run] = mean_over(run, run + 1, kDropped, kBatches);
    found.has_settled_apart = found.has_settled || spread_about(centres, noise).is_settled;
    return found;
}

}  // namespace tokenrace::core
