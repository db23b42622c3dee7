// The race on any net, one run at a time. A firing costs what its neighbourhood costs, whatever the net's
// size.
#pragma once

#include "sim/chance.hpp"
#include "sim/ending.hpp"
#include "sim/race/clock_queue.hpp"

namespace tokenrace::core {

class EventRace {
public:
    /// `net` must outlive this.
    EventRace(const Net& net, const RunOptions& options);

    /// Appends the firings to `trace` unless it is null.
    [[nodiscard]] RunResult run(std::uint64_t number, Schedule* trace);

    /// Takes over a run that has come as far as `so_far`, at `marking`. `clocks` are those of transitions
    /// with a fixed wait, oldest first; any that are missing start afresh.
    [[nodiscard]] RunResult resume(MarkingView marking, std::span<const Clock> clocks, Stream stream,
                                   RunResult so_far, Schedule* trace);

private:
    /// What a firing calls for, beside the change of the marking.
    struct Duties {
        bool by_place = false;         // its neighbours are too many to list
        bool restarts_rivals = false;  // it takes and gives back tokens that a move needs
        bool may_end_run = false;
        bool deviates = false;
    };

    /// All that a neighbour's firing reads of a transition, side by side.
    struct Runner {
        std::array<PlaceId, 2> inputs{};  // when it is plain; a single one stands twice
        Tokens servers = 0;
        Tokens degree = 0;      // kept for exponential transitions
        double rate = 0;        // 0 for one with clocks
        bool is_plain = false;  // its only conditions are one or two arcs of weight 1
    };

    void compile();
    void follow_clocks(TransitionId t, Tokens degree);
    void follow_marking(TransitionId t);
    void restart_rivals(TransitionId t);
    void fire(TransitionId t);
    [[nodiscard]] std::optional<Outcome> outcome_here();
    [[nodiscard]] Outcome play(RunResult& result, Schedule* trace);

    const Net* net_;
    RunOptions options_;
    std::vector<Duties> duties_;
    FlatLists<TransitionId> neighbours_;  // whose degree a firing can change
    RunWatch watch_;

    Marking marking_;
    PlaceId short_of_goal_ = 0;  // where the marking last differed from the goal
    Stream stream_;
    ClockQueue clocks_;
    WeightedSet hazards_;
    std::vector<Runner> runners_;
};

}  // namespace tokenrace::core
