// The objective of one run of a shop.
#pragma once

#include <algorithm>
#include <cmath>

#include "engine/shop/compiled_shop.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

/// Whether a job counts, once so many of its executions are finished.
[[nodiscard]] inline bool is_made(const CompiledShop::Job& job, std::int64_t finished) {
    return finished > 0 && finished >= job.executions;
}

/// In ticks. A weight counts as that many units of time.
class ObjectiveSum {
public:
    ObjectiveSum(Objective objective, const TimeScale& scale, Time end)
        : objective_(objective), unit_(scale.ticks_per_unit()), end_(end) {}

    void add(const CompiledShop::Job& job, Time finish) {
        const auto past = static_cast<double>(
            std::max<Time>(finish - (objective_ == Objective::flow ? job.release : job.due), 0));
        sum_ += objective_ == Objective::flow
                    ? past
                    : job.weight * (objective_ == Objective::late && past > 0 ? unit_ : past);
        ++jobs_;
    }

    [[nodiscard]] double value() const {
        if (objective_ == Objective::makespan) return static_cast<double>(end_);
        return objective_ == Objective::flow && jobs_ > 0 ? sum_ / jobs_ : sum_;
    }
    /// Throws NoAnswer when it is too large.
    [[nodiscard]] Time ticks() const {
        if (objective_ == Objective::makespan) return end_;
        if (value() < static_cast<double>(kNever)) return std::llround(value());
        throw NoAnswer(
            "the objective is too large to be added up exactly. Divide all the weights by one number");
    }

private:
    Objective objective_;
    double unit_;
    Time end_;
    double sum_ = 0;
    double jobs_ = 0;
};

}  // namespace tokenrace::core
