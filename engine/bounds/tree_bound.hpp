#pragma once

#include "engine/bounds/jobs.hpp"
#include "engine/bounds/work_left.hpp"

namespace tokenrace::core {

/// h2 of Lefebvre and Basile (2021), equations 10 and 11, over the jobs that meet its assumptions: those
/// that are structured, have a lot size of 1, and are idle at the start. One per thread.
class TreeBound {
public:
    /// With `sparing`, a job is left out when its integer program asks for no execution at the start.
    TreeBound(const NetStructure& structure, bool sparing);

    /// `earliest` is by transition.
    [[nodiscard]] Time operator()(MarkingView marking, std::span<const Time> earliest);

private:
    struct SerialJob {
        std::vector<PlaceId> places;
        std::vector<TransitionId> ways_in;
        PlaceId lot;
        Time execution;  // the root's d_inf
        /// When the marking tells how many executions must start: the place that holds them.
        std::optional<PlaceId> stock;
        /// Otherwise the fewest that must end, by the state equation.
        std::optional<WorkLeft> endings;
    };

    [[nodiscard]] Time time_left(SerialJob& job, MarkingView marking, std::span<const Time> earliest) const;

    const NetStructure* structure_;
    std::vector<SerialJob> jobs_;
    std::vector<Time> after_;  // by transition: the least time to the end of its execution
};

}  // namespace tokenrace::core
