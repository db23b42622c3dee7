#pragma once

#include <deque>

#include "sim/lanes/lane_program.hpp"
#include "sim/simulator.hpp"

namespace tokenrace::core {

/// A net compiled for the lane kernels.
class LaneNet {
public:
    /// The most clocks that a lane holds for one transition.
    static constexpr Tokens kMostClocks = 24;

    /// Whether the net is small, all of its waits are fixed or exponential, and its first firing fits a lane.
    [[nodiscard]] static bool suits(const Net& net);

    /// Unless it `lists_firings`, some `fired` rows mean nothing.
    LaneNet(const Net& net, const RunOptions& options, bool lists_firings);
    LaneNet(const LaneNet&) = delete;
    LaneNet& operator=(const LaneNet&) = delete;
    ~LaneNet() = default;

    [[nodiscard]] const LaneProgram& program() const { return program_; }
    [[nodiscard]] LaneRow row_count() const { return row_count_; }
    [[nodiscard]] LaneRow fired_row(TransitionId t) const { return first_fired_row_ + t; }
    [[nodiscard]] TransitionId transition_of(const LaneTransition& t) const {
        return t.fired - first_fired_row_;
    }
    /// The caller may raise their `clocks` up to kMostClocks. The rows past those must stay infinite.
    [[nodiscard]] std::span<LaneTransition> clocked() { return clocked_; }

private:
    LaneTransition compile_arcs(const Net& net, TransitionId t);
    void find_cycles(const Net& net, bool lists_firings);
    void add_clocked(const Net& net, TransitionId t, Memory memory);
    void compile_ends(const Net& net);

    LaneProgram program_;
    LaneRow first_fired_row_;
    LaneRow row_count_;
    std::vector<LaneTransition> exponential_, clocked_;
    std::vector<LaneCycle> cycles_;
    std::vector<LaneConstraint> constraints_;
    // What the lists point into.
    std::deque<std::vector<LaneArc>> arcs_;
    std::deque<std::vector<LaneInterruption>> interruptions_;
    std::deque<std::vector<LaneTerm>> terms_;
};

}  // namespace tokenrace::core
