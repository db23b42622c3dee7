// How good a plan is.
#pragma once

#include "engine/scheduling/workload.hpp"

namespace tokenrace::core::scheduling {

struct Score {
    /// Of the objective, with times in ticks. Infinite when there is no plan.
    double value = std::numeric_limits<double>::infinity();
    Time makespan = kNever;
    /// What a search descends: in ticks, and with a slope where the objective is flat.
    double guide = std::numeric_limits<double>::infinity();

    [[nodiscard]] bool is_plan() const { return makespan < kNever; }
    /// By the objective, and then by the makespan.
    [[nodiscard]] bool beats(const Score& other) const {
        return is_less(value, other.value) || (!is_less(other.value, value) && makespan < other.makespan);
    }
    /// By more than the rounding of a sum.
    [[nodiscard]] static bool is_less(double a, double b) { return a * (1 + 1e-13) < b; }
};

/// What a job adds to the objective when it ends at `finish`. Under the makespan, nothing; the flow time
/// is then still to be divided by the number of jobs that are made.
[[nodiscard]] inline double job_cost(const Workload& work, ShopIndex job, Time finish) {
    const Order& order = work.orders[job];
    const auto end = static_cast<double>(finish);
    if (work.objective == Objective::flow) return std::max(end - order.release, 0.0);
    if (work.objective == Objective::makespan || end <= order.due) return 0;
    return work.objective == Objective::late ? order.weight : order.weight * (end - order.due);
}

/// The step with which `job` ends, or kNone if it has nothing to do.
[[nodiscard]] inline StepId last_step(const Workload& work, ShopIndex job, std::span<const Time> ends,
                                      std::span<const WayId> ways) {
    StepId last = kNone;
    for (const StepId id : work.exits[job]) {
        if (ways[id] != kNone && (last == kNone || ends[id] > ends[last])) last = id;
    }
    return last;
}

class Scorer {
public:
    /// With `breaks_ties`, the guide leads to a shorter makespan at the same value of the objective.
    explicit Scorer(const Workload& work, bool breaks_ties = false);

    /// `ends` and `ways` are by step.
    [[nodiscard]] Score operator()(std::span<const Time> ends, std::span<const WayId> ways) const;
    /// A job's part of the guide, apart from the makespan's.
    [[nodiscard]] double pressure(ShopIndex job, Time finish) const;
    [[nodiscard]] double per_weight() const { return per_weight_; }
    [[nodiscard]] bool seeks_makespan() const { return makespan_weight_ >= 1; }

private:
    const Workload* work_;
    double makespan_weight_;
    double per_weight_ = 1;  // makes the mean weight 1, or more when ties are broken
};

}  // namespace tokenrace::core::scheduling
