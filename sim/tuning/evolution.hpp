// An evolution strategy with mirrored samples (Salimans, Ho, Chen, Sidor and Sutskever, 2017). The two runs
// of a pair meet the same luck, and their difference tells of every parameter at once.
#pragma once

#include "sim/tuning/trial.hpp"

namespace tokenrace::core {

/// How far each parameter is moved in a sample of a search from `start`.
[[nodiscard]] PolicyParameters sample_spreads(const ShopTraits& traits, const PolicyParameters& start);

/// One line of search. Its course depends on its seed alone, whatever the threads.
class Evolution {
public:
    static constexpr std::size_t kRunsInAGeneration = 96;

    Evolution(PolicyParameters start, PolicyParameters spreads, std::uint64_t seed);

    /// Spends about `work`, with steps that shrink evenly from `first_rate` to `last_rate` spreads.
    /// `on_spent` hears the work of each generation.
    void advance(TrialPool& pool, TuningWork work, float first_rate, float last_rate,
                 const std::function<void(TuningWork)>& on_spent);

    /// The mean of its latest positions, which is steadier than the last of them.
    [[nodiscard]] const PolicyParameters& result() const { return mean_; }
    [[nodiscard]] std::uint64_t runs() const { return 2 * pairs_; }

private:
    TuningWork generation(TrialPool& pool, float rate);
    [[nodiscard]] std::span<const float> direction(std::uint64_t pair) const;

    PolicyParameters centre_, mean_, spreads_;
    std::uint64_t seed_;
    std::vector<float> noise_;  // each direction is a stretch of it
    std::vector<float> step_;
    std::uint64_t pairs_ = 0;
    double usual_difference_ = 0;
};

}  // namespace tokenrace::core
