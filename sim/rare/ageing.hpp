// What a clock's age says about its end.
#pragma once

#include <vector>

#include "tokenrace/model.hpp"

namespace tokenrace::core {

/// Density over survival at `age`, accurate far into both tails. Infinite past the support. The law must have
/// spread.
[[nodiscard]] double hazard_rate(const Timing& timing, double age);

/// The mean time that a clock still has to go, by its age. Good to a few percent, which is enough for a
/// guide.
class MeanResidual {
public:
    MeanResidual() = default;
    explicit MeanResidual(const Timing& timing);

    [[nodiscard]] double operator()(double age) const;
    [[nodiscard]] double mean() const { return mean_; }
    /// Variance over the square of the mean.
    [[nodiscard]] double dispersion() const { return dispersion_; }

private:
    double mean_ = 0;
    double dispersion_ = 0;
    double stride_ = 0;          // of log(1 + age / mean) between entries
    std::vector<double> table_;  // empty for a fixed length, and one entry for the exponential law
};

}  // namespace tokenrace::core
