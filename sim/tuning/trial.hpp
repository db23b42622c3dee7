// Runs that put a price on a policy.
#pragma once

#include <mutex>

#include "sim/tuning/scored_policy.hpp"

namespace tokenrace::core {

/// Work is counted, never timed. Its unit is a start or an event of a plain job shop under a fixed ranking.
using TuningWork = std::uint64_t;

struct RunCost {
    double value = 0;  ///< The objective, in ticks. In a shop without an end, see `open_ended_value`.
    double cost = 0;   ///< That, with the makespan for ties; more than any such if the run failed.
    bool has_failed = false;
    TuningWork work = 0;
};

/// What is the same in every run of one fit.
class CostModel {
public:
    /// No run gets more than `most_work`.
    CostModel(std::shared_ptr<const ShopTraits> of, TuningWork most_work);

    /// Takes `run` to its end, or through `horizon` in a shop that has none.
    [[nodiscard]] RunCost finish(ShopRun& run) const;

    std::shared_ptr<const ShopTraits> traits;
    ShopRunOptions run_options;
    Time horizon = kNever;  ///< A length.
    TuningWork work_of_firing = 1;

private:
    [[nodiscard]] RunCost finish_open_ended(ShopRun& run) const;

    double penalty_ = 0;
};

/// A run for each thread that asks, with a policy whose parameters may change.
class TrialPool {
public:
    struct Trial {
        Trial(const CostModel& model, const PolicyParameters& start);
        /// Under `policy`, with the parameters that it was last given.
        [[nodiscard]] RunCost cost(std::uint64_t seed, std::uint64_t number);

        const CostModel& costs;
        std::shared_ptr<ScoredPolicy> policy;
        ShopRun run;
        PolicyParameters parameters;  ///< Room for the borrower's.
    };

    explicit TrialPool(const CostModel& model) : model_(model) {}

    /// Calls `work` with a trial that is set to `parameters`. Safe to call from many threads.
    void with_trial(const PolicyParameters& parameters, const std::function<void(Trial&)>& work);

private:
    const CostModel& model_;
    std::mutex mutex_;
    std::vector<std::unique_ptr<Trial>> idle_;
};

/// The runs numbered from `first`, side by side.
[[nodiscard]] std::vector<RunCost> costs_of(const CostModel& model, const ShopPolicyFactory& policies,
                                            std::uint64_t seed, std::uint64_t first, std::uint64_t count);

}  // namespace tokenrace::core
