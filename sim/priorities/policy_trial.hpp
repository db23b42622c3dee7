// Runs of a priority policy on common random numbers, with their costs and the work that they took.
#pragma once

#include <cmath>

#include "sim/net/net_run.hpp"
#include "sim/priorities/variation.hpp"

namespace tokenrace::core {

/// One per thread.
class PolicyTrial {
public:
    /// A run that misses the goal costs from one to two times `cost_of_miss`, as it ends near the goal or
    /// far.
    PolicyTrial(const Net& net, const RunOptions& options, double cost_of_miss);

    void follow(const PriorityPolicy& policy);
    /// Does run `number` under `seed`.
    RunResult run(std::uint64_t seed, std::uint64_t number);
    /// The same, and returns its duration in the model's unit, or the cost of its miss.
    double cost(std::uint64_t seed, std::uint64_t number);
    /// Appends at most `count` of the run's decisions to `seen`: any, and four times as likely one with
    /// rivals.
    void watch(std::uint64_t seed, std::uint64_t number, std::size_t count, std::vector<SeenChoice>& seen);

    /// In firings of a small net; a decision among many moves counts for several.
    [[nodiscard]] std::uint64_t work() const;

private:
    [[nodiscard]] double distance_to_goal(MarkingView marking) const;

    const Net* net_;
    double cost_of_miss_;
    std::shared_ptr<PriorityController> controller_;
    NetRun steered_, raced_;
    NetRun* run_ = &raced_;
    std::uint64_t work_ = 0;
};

/// How much more one policy has cost than another, run by run.
class PairedCosts {
public:
    void add(double excess) {
        ++count_;
        sum_ += excess;
        squares_ += excess * excess;
    }
    [[nodiscard]] double mean() const { return sum_ / count_; }
    [[nodiscard]] double error() const {
        return count_ < 2 ? 0 : std::sqrt(std::max(squares_ - sum_ * mean(), 0.0) / (count_ - 1) / count_);
    }
    [[nodiscard]] bool are_all_equal() const { return squares_ == 0; }

private:
    double count_ = 0, sum_ = 0, squares_ = 0;
};

}  // namespace tokenrace::core
