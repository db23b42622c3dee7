// The best policy on one grid, found without expanding what the bounds rule out.
#pragma once

#include "engine/policy/timed_process.hpp"
#include "engine/policy/valuation.hpp"

namespace tokenrace::core {

/// Heuristic search in the manner of LAO* (Hansen and Zilberstein, 2001), in rounds: solve what is known,
/// with a lower bound at each open state, then expand the open states that look best, until the policy meets
/// none. Once solved it never changes, so threads may share it.
class GridPolicy {
public:
    /// `net` must outlive this.
    GridPolicy(const Net& net, Memory memory, Time step, GridKind kind);

    /// False when it would take more than `max_states`. `first_round` is how many to store before solving.
    [[nodiscard]] bool solve(TimeLeft& floor, std::size_t max_states, std::size_t first_round);

    /// As `TimedProcess::is_harmless`.
    [[nodiscard]] bool is_harmless() {
        return process_.is_harmless([&](NodeId node) { return values_[node].reach; });
    }
    /// The standard deviation of the durations that reach the goal, without the spread within one wait.
    [[nodiscard]] double deviation();

    [[nodiscard]] const TimedProcess& process() const { return process_; }
    [[nodiscard]] const Valuation& values() const { return values_; }
    [[nodiscard]] const NodeValue& start() const { return values_[root_]; }
    /// Probability that a run leaves the solved states. Positive only when the search had no end in sight.
    [[nodiscard]] double chance_of_leaving() const { return chance_of_leaving_; }
    [[nodiscard]] std::size_t bytes_used() const { return process_.bytes_used() + values_.bytes_used(); }

private:
    void expand_best(TimeLeft& floor, std::size_t quota, std::size_t enough_states);

    TimedProcess process_;
    Valuation values_;
    NodeId root_ = kDeadNode;
    double rarity_cost_ = 0;  // regret for each factor e by which a new branch is unlikely
    double chance_of_leaving_ = 0;
};

}  // namespace tokenrace::core
