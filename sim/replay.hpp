// The closed loop of a replayable controller as a graph that is built while it is walked.
#pragma once

#include <array>
#include <optional>

#include "engine/search/state_store.hpp"
#include "sim/closed_loop.hpp"

namespace tokenrace::core {

/// A node is a region of timed states, as in Alur and Dill (1994): each remaining time is a number of grains
/// plus one of a few offsets, of which only the order is stored. Failures at random times therefore lead to
/// known nodes. A run carries the offsets, and comes out as in ClosedLoop to the last bit.
class Replay {
public:
    [[nodiscard]] static bool suits(const Net& net, const Controller& controller, const RunOptions& options);

    /// `net` and `controller` must outlive this.
    Replay(const Net& net, Controller& controller, const RunOptions& options);

    /// Nothing when the run does not fit the graph or its memory.
    [[nodiscard]] std::optional<RunResult> run(std::uint64_t number);

private:
    static constexpr int kOffsetBits = 4;
    static constexpr std::size_t kMostOffsets = 1 << kOffsetBits;

    struct Edge {
        std::uint64_t sources =
            0;  // for each new offset, from the lowest bits: the old one that it comes from
        StateId to = kNoState;
        std::uint32_t offsets = 0;  // how many, beside offset 0
    };
    struct Node {
        Edge chosen;
        double hazard = 0;
        Time whole_wait = kNever;
        std::uint8_t wait_offset = 0;
        bool guessed = false;
        std::optional<Outcome> end;
    };
    struct Detail {
        TransitionId choice = kNoTransition;
        Time all_run_out = 0;  // a wait after which no clock has time left
    };
    struct Threat {
        TransitionId transition;
        double hazard_so_far;
    };

    void forget();
    [[nodiscard]] bool is_full() const;
    /// The node of `next_`, whose offsets are in `next_offsets_`.
    StateId intern(TransitionId last);
    void add_node(TransitionId last);
    Edge build_edge(StateId from, TransitionId t, Time wait);
    Edge failure_edge(StateId from, Time wait, double target);
    void shift_offsets(const Edge& edge, Time shift);
    const Marking& marking_of(StateId id);

    const Net* net_;
    Controller* controller_;
    RunOptions options_;
    Time grain_;
    Calendar calendar_;
    RunWatch watch_;

    StateStore regions_, failures_;
    std::vector<Node> nodes_;
    std::vector<Detail> details_;
    std::vector<Edge> failure_edges_;
    FlatLists<Threat> threats_;
    FlatLists<std::int64_t> notes_after_;
    std::uint64_t firings_served_ = 0;
    bool pays_ = true;

    std::array<Time, kMostOffsets> offsets_{};  // ascending; the first is 0
    std::uint32_t offset_count_ = 0;            // beside the first
    std::vector<Time> next_offsets_;
    TimedState state_, next_;
    std::vector<Clock> region_clocks_;
    Notes notes_;
    Packer packer_;
};

}  // namespace tokenrace::core
