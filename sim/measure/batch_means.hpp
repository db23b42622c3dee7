// Whether a signal has settled, from its means over equal spans of a few independent runs.
#pragma once

#include <array>

#include "sim/measure/samples.hpp"

namespace tokenrace::core {

class BatchMeans {
public:
    static constexpr std::size_t kRuns = 8, kBatches = 32;
    /// The first batches are the warm-up, and the tests are of the rest.
    static constexpr std::size_t kDropped = 4;

    void set(std::size_t run, std::size_t batch, const Sample& reading) {
        batches_[run][batch] = {reading.amount, reading.base};
    }
    /// Joins the batches in pairs, which leaves the second half to be set.
    void fold();

    struct Findings {
        bool is_finite = true;
        /// The batches are as good as independent, and the last one dropped is like them.
        bool has_settled = false;
        /// The same holds within each run, though the runs may differ.
        bool has_settled_apart = false;
        double mean = 0;
        double variance = 0;         ///< Of one batch's mean.
        double early = 0, late = 0;  ///< The means over the second and the fourth quarter.
    };
    /// A spread below `noise` counts as none, if it is also a negligible share of the mean.
    [[nodiscard]] Findings examine(double noise) const;
    /// The first run with a reading that is not finite after the warm-up; kRuns when there is none.
    [[nodiscard]] std::size_t undefined_run() const;

private:
    struct Reading {
        double amount = 0, base = 0;
    };
    struct Spread {
        double variance = 0;
        bool is_settled = false;
    };
    [[nodiscard]] double mean_over(std::size_t first_run, std::size_t end_run, std::size_t from,
                                   std::size_t to) const;
    [[nodiscard]] Spread spread_about(const std::array<double, kRuns>& centres, double noise) const;

    std::array<std::array<Reading, kBatches>, kRuns> batches_{};
};

}  // namespace tokenrace::core
