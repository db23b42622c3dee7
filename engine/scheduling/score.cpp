#include "engine/scheduling/score.hpp"

#include <algorithm>
#include <cmath>

namespace tokenrace::core::scheduling {
namespace {

constexpr double kMakespanAsTieBreak = 0.01;
constexpr double kObjectiveWhenBreakingTies = 20;
/// Under the makespan, the weight of the mean finish.
constexpr double kMeanFinishWeight = 0.05;
/// A late job costs from one to two times this many mean steps: more the later it is.
constexpr double kLateJobLength = 2;

}  // namespace

Scorer::Scorer(const Workload& work, bool breaks_ties)
    : work_(&work),
      makespan_weight_(breaks_ties || work.objective == Objective::makespan ? 1 : kMakespanAsTieBreak) {
    double weights = 0;
    for (const Order& order : work.orders) weights += order.weight;
    if (weights > 0 && work.objective != Objective::flow)
        per_weight_ = static_cast<double>(work.orders.size()) / weights;
    if (breaks_ties) per_weight_ *= kObjectiveWhenBreakingTies;
}

double Scorer::pressure(ShopIndex job, Time finish) const {
    const Order& order = work_->orders[job];
    const auto end = static_cast<double>(finish);
    if (work_->objective == Objective::makespan)
        return kMeanFinishWeight * end / static_cast<double>(work_->orders.size());
    if (work_->objective == Objective::flow)
        return per_weight_ * std::max(end - std::max(order.release, 0.0), 0.0);
    const double past = end - order.due;
    if (past <= 0) return 0;
    if (work_->objective == Objective::tardiness) return per_weight_ * order.weight * past;
    const double length = kLateJobLength * work_->mean_length;
    return per_weight_ * order.weight * length * (1 + past / (past + length));
}

Score Scorer::operator()(std::span<const Time> ends, std::span<const WayId> ways) const {
    Score score{0, 0, 0};
    double made = 0;
    for (ShopIndex job = 0; job < work_->orders.size(); ++job) {
        const StepId last = last_step(*work_, job, ends, ways);
        if (last == kNone) continue;
        ++made;
        score.value += job_cost(*work_, job, ends[last]);
        score.makespan = std::max(score.makespan, ends[last]);
        score.guide += pressure(job, ends[last]);
    }
    if (work_->objective == Objective::flow) score.value /= made;
    if (!score.is_plan()) score.value = HUGE_VAL;
    if (work_->objective == Objective::makespan && score.is_plan())
        score.value = static_cast<double>(score.makespan);
    score.guide += makespan_weight_ * static_cast<double>(score.makespan);
    return score;
}

}  // namespace tokenrace::core::scheduling
