#pragma once

#include <deque>

#include "sim/lanes/lane_program.hpp"
#include "sim/simulator.hpp"

namespace tokenrace::core {

/// A net compiled for the lane kernels.
class LaneNet {
public:
    /// The most clocks that a lane holds for one transition. Odd, so that first clocks share no cache set.
    static constexpr Tokens kMostClocks = 25;

    /// Whether the net is small, all of its waits are fixed or exponential, 32 bits resolve them, and its
    /// first firing fits a lane.
    [[nodiscard]] static bool suits(const Net& net);

    LaneNet(const Net& net, Memory memory);
    LaneNet(const LaneNet&) = delete;
    LaneNet& operator=(const LaneNet&) = delete;
    ~LaneNet() = default;

    [[nodiscard]] const LaneProgram& program() const { return program_; }
    [[nodiscard]] LaneRow row_count() const { return row_count_; }
    /// A grain is 2 to this power of ticks.
    [[nodiscard]] int grain_bits() const { return grain_bits_; }
    /// The transition of each index.
    [[nodiscard]] std::span<const TransitionId> transitions() const { return transitions_; }
    /// How many firings from `marking` surely leave every count within what the kernels compute exactly.
    [[nodiscard]] std::uint64_t safe_firings(MarkingView marking) const { return room_.firings(marking); }
    /// The caller may raise their `clocks` up to kMostClocks, and then calls `mark_simple`. The rows past
    /// those must stay kNoClock.
    [[nodiscard]] std::span<LaneTransition> clocked() { return clocked_; }
    void mark_simple();

private:
    class Room {
    public:
        explicit Room(const Net& net);
        [[nodiscard]] std::uint64_t firings(MarkingView marking) const;

    private:
        std::int64_t most_tokens_;
        Tokens greatest_gain_ = 1;
    };

    LaneTransition compile_arcs(const Net& net, LaneCell index);
    void add_clocked(const Net& net, LaneCell index, Memory memory);
    void compile_changes(const Net& net);
    void compile_ends(const Net& net);

    LaneProgram program_;
    Room room_;
    int grain_bits_;
    LaneRow row_count_ = 0;
    std::vector<TransitionId> transitions_;
    std::vector<LaneTransition> exponential_, clocked_;
    std::vector<LaneCycle> cycles_;
    std::vector<LaneChange> changes_;
    std::vector<LaneConstraint> constraints_;
    // What the lists point into.
    std::deque<std::vector<LaneArc>> arcs_;
    std::deque<std::vector<LaneInterruption>> interruptions_;
    std::deque<std::vector<LaneTerm>> terms_;
};

}  // namespace tokenrace::core
