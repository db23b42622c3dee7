// The closed loop of a replayable controller as a graph that is built while it is walked.
#pragma once

#include <array>
#include <optional>

#include "engine/search/state_store.hpp"
#include "sim/net/net_run.hpp"

namespace tokenrace::core {

/// A node is a region of timed states, as in Alur and Dill (1994): each remaining time is a number of grains
/// plus one of a few offsets, of which only the order is stored. Failures at random times therefore lead to
/// known nodes. A run carries the offsets, and comes out as in a NetRun to the last bit.
class Replay {
public:
    [[nodiscard]] static bool suits(const Net& net, const Controller& controller, const RunOptions& options);

    /// `net` and `controller` must outlive this.
    Replay(const Net& net, Controller& controller, const RunOptions& options);
    Replay(const Replay&) = delete;
    Replay& operator=(const Replay&) = delete;
    ~Replay() = default;

    /// False when the run does not fit the graph or its memory. Appends to `trace` unless it is null.
    [[nodiscard]] bool run(std::uint64_t number, RunResult& result, Schedule* trace);

private:
    static constexpr int kOffsetBits = 4;
    static constexpr std::size_t kMostOffsets = 1 << kOffsetBits;

    /// An exponential transition, with its hazard at a node or after an edge.
    struct Hazard {
        TransitionId transition;
        double per_tick;
    };
    struct Edge {
        std::uint64_t sources = 0;  // for each new offset, from the lowest bits: the old one that it was
        StateId to = kNoState;
        std::uint32_t offsets = 0;       // how many, beside offset 0
        std::uint32_t first_change = 0;  // in `changes_`
        std::uint32_t changes = 0;
    };
    struct Node {
        Edge chosen;
        Time whole_wait = kNever;
        std::uint8_t wait_offset = 0;
        bool guessed = false;
        std::optional<Outcome> end;
        TransitionId choice = kNoTransition;
        Time all_run_out = 0;             // a wait after which no clock has time left
        StateId late_failure = kNoState;  // the edge last taken after such a wait, in `failure_edges_`
        TransitionId late_transition = kNoTransition;
        std::uint32_t first_hazard = 0;  // in `hazards_`
        std::uint32_t hazards = 0;
    };

    void forget();
    [[nodiscard]] bool is_full() const;
    [[nodiscard]] std::span<const Hazard> hazards_at(StateId id) const {
        return {hazards_.data() + nodes_[id].first_hazard, nodes_[id].hazards};
    }
    /// The node of `next_`, whose offsets are in `next_offsets_`.
    StateId intern(TransitionId last, std::uint64_t variant);
    void add_node(TransitionId last, std::uint64_t variant);
    StateId root(std::uint64_t number);
    Edge build_edge(StateId from, TransitionId t, Time wait);
    /// Null when the graph is full.
    const Edge* failure_edge(StateId from, TransitionId t, Time wait);
    void shift_offsets(const Edge& edge, Time shift);
    /// Returns when the first exponential transition of the node `at` fires.
    Time set_hazards(std::span<const Hazard> changes, StateId at, Time now);
    /// kNoTransition when two are due then, which a NetRun settles in its own way.
    [[nodiscard]] TransitionId failing_at(StateId id, Time due) const;
    const Marking& marking_of(StateId id);

    const Net* net_;
    Controller* controller_;
    RunOptions options_;
    Time grain_;
    Calendar calendar_;
    Termination termination_;
    RunNet compiled_;
    Sampler sampler_;
    std::vector<Time> dues_;  // by exponential transition

    StateStore regions_, failures_;
    std::vector<Node> nodes_;
    std::vector<StateId> roots_;  // by variant of the controller
    std::vector<Edge> failure_edges_;
    std::vector<Hazard> hazards_, changes_;
    FlatLists<std::int64_t> notes_after_;
    std::uint64_t firings_served_ = 0;
    bool pays_ = true;

    std::vector<Time> offsets_ = std::vector<Time>(kMostOffsets);  // ascending; the first is 0
    std::vector<Time> old_offsets_ = offsets_;
    std::uint32_t offset_count_ = 0;  // beside the first
    std::vector<Time> next_offsets_;
    TimedState state_, next_;
    std::vector<Clock> region_clocks_;
    Notes notes_;
    Packer packer_;
};

}  // namespace tokenrace::core
