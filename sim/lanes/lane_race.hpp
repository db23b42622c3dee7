// The race on a small net, with many runs side by side in vector lanes.
#pragma once

#include "sim/lanes/lane_net.hpp"
#include "sim/net/net_run.hpp"

namespace tokenrace::core {

/// The best kernel that this processor runs, no wider than `wanted`.
[[nodiscard]] const LaneKernel& lane_kernel(InstructionSet wanted);

/// A lane takes the next run as soon as its own ends. A run that outgrows its lane goes on in a NetRun.
class LaneRace {
public:
    /// `net` suits LaneNet, does not start at an end, and outlives this.
    LaneRace(const Net& net, const RunOptions& options, const LaneKernel& kernel);

    /// `trace` is null unless there is one run and one lane, and `usage` unless the options gather usage
    /// without work.
    void run(std::uint64_t first, std::span<RunResult> results, Schedule* trace, UsageMeter* usage);

    [[nodiscard]] std::size_t lanes() const { return kernel_.lanes; }

private:
    struct Lane {
        RunResult* result = nullptr;
        std::uint64_t began = 0;  // in steps of the kernel, like the next
        std::uint64_t stop_at = 0;
        Termination::Checks checks;
    };
    struct Cell {
        std::uint32_t index;  // in the first lane
        LaneCell value;
    };
    struct alignas(64) CacheLine {
        std::array<LaneCell, 16> cells;
    };

    [[nodiscard]] LaneCell& cell(LaneRow row, std::uint32_t lane) {
        return cells_[row * kernel_.lanes + lane];
    }
    [[nodiscard]] Time ticks(std::int64_t grains) const { return grains << compiled_.grain_bits(); }
    [[nodiscard]] TransitionId transition_of(const LaneTransition& t) const {
        return compiled_.transitions()[t.index];
    }
    /// Due whenever a transition has been given more clocks.
    void follow_clock_counts();
    void start(std::uint32_t lane, std::uint64_t number, RunResult& result);
    /// Each of these returns whether the run goes on in its lane.
    bool attend(std::uint32_t lane);
    bool fit_clocks(std::uint32_t lane);
    bool set_stop(std::uint32_t lane, std::uint64_t safe_firings);
    [[nodiscard]] bool has_met_goal(std::uint32_t lane);
    /// Returns those of the `busy` lanes that need attention.
    LaneSet advance(LaneSet busy);
    void collect_usage(std::uint32_t lane, Time last_firing);
    void hand_over(std::uint32_t lane);

    const Net* net_;
    RunOptions options_;
    LaneKernel kernel_;
    LaneNet compiled_;
    Termination termination_;
    std::optional<NetRun> alone_;  // built on first use
    std::int64_t time_limit_;      // in grains
    Termination::Checks first_checks_;
    std::uint64_t safe_at_start_;
    std::vector<Cell> start_cells_;  // but for the places and the generator

    std::vector<CacheLine> storage_;
    LaneCell* cells_;
    std::vector<double> usage_sums_;  // as the kernel keeps them
    std::vector<Lane> lanes_;
    std::uint64_t steps_ = 0;
    std::uint64_t next_stop_ = 0;  // no busy lane stops sooner
    Marking marking_;
    Schedule* trace_ = nullptr;
    UsageMeter* usage_ = nullptr;
};

}  // namespace tokenrace::core
