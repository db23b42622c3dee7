// Real numbers that runs yield, summed so that any split of the runs gives the same bits.
#pragma once

#include "sim/simulator.hpp"

namespace tokenrace::core {

/// What one run says of one measure. The estimate is the sum of the amounts over the sum of the bases.
struct Sample {
    double amount = 0;
    double base = 1;
    double aside = 0;  ///< Summed too, for the sampler's own use.
};

/// Run number i depends on i alone. One object serves one thread.
class MeasureSampler {
public:
    MeasureSampler() = default;
    MeasureSampler(const MeasureSampler&) = delete;
    MeasureSampler& operator=(const MeasureSampler&) = delete;
    virtual ~MeasureSampler() = default;

    /// Does the runs numbered from `first`, one for each item of `results`. `samples` takes one for each
    /// measure, run after run. Numbers below 1e-30 lose digits, and those above 1e18 are refused.
    virtual void draw(std::uint64_t first, std::span<RunResult> results, std::span<Sample> samples) = 0;
};

using SamplerFactory = std::function<std::unique_ptr<MeasureSampler>()>;

/// Simulators whose totals are the sums of the samples. Each of `cases` does every run, and is paired with
/// the first. `floors` has an entry for each measure: its precision is a share of its size or of this,
/// whichever is greater.
[[nodiscard]] SimulatorFactory sampling_simulators(std::vector<SamplerFactory> cases,
                                                   std::vector<double> floors);

/// Reads those totals. Checkpoints store their layout.
class SampleSums {
public:
    /// The last two are the first case's in the same run, and 0 in the first case itself.
    enum Part : std::uint8_t { kAmount, kBase, kAside, kFirstAmount, kFirstBase, kParts };

    /// Measures are numbered case after case.
    SampleSums(const Totals& totals, std::size_t measure);

    [[nodiscard]] static std::size_t measures_in(const Totals& totals);
    [[nodiscard]] double sum(Part part) const;
    [[nodiscard]] double sum_of_products(Part a, Part b) const;
    [[nodiscard]] double sum_of_floors() const;

private:
    std::span<const WideSum> sums_;
};

}  // namespace tokenrace::core
