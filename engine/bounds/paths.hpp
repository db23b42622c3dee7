// Times along the paths of a net: heads before a firing, and tails after it.
#pragma once

#include <utility>

#include "engine/bounds/net_structure.hpp"
#include "engine/net/calendar.hpp"

namespace tokenrace::core {

/// For each move, a time that must pass between any of its firings and the end of the plan.
class Tails {
public:
    /// Which of a move's outputs counts. All must drain, so both are sound; h1 takes the quickest.
    enum class Branch : std::uint8_t { quickest, slowest };

    Tails(const NetStructure& structure, Branch branch);

    /// kNever when no plan has a firing of `t`.
    [[nodiscard]] Time after(TransitionId t) const { return after_[t]; }

    /// The longest that any of the `marked` places needs to drain, if no move fires before its `earliest`.
    [[nodiscard]] Time to_drain(std::span<const PlaceId> marked, std::span<const Time> earliest) const;

private:
    std::vector<Time> after_;
    FlatLists<TransitionId> drainers_;  // by place: the moves that lower its tokens
};

/// For each move, the earliest that it can first fire, were no token ever taken. Holds scratch space.
class Heads {
public:
    explicit Heads(const NetStructure& structure);

    /// Sets `earliest`. Returns when the last place that the goal is short of can first gain a token.
    Time compute(const TimedState& state);

    /// By transition; kNever for one that can fire no more.
    [[nodiscard]] std::span<const Time> earliest() const { return earliest_; }

private:
    struct Need {
        TransitionId move;
        Tokens tokens;
    };

    void offer(TransitionId t, Time time);

    const NetStructure* structure_;
    FlatLists<Need> needs_;  // by place
    std::vector<std::uint32_t> all_needs_, lacking_;
    std::vector<TransitionId> needless_;
    std::vector<Time> earliest_, gains_at_;
    std::vector<std::pair<Time, PlaceId>> queue_;  // a heap, soonest first
};

}  // namespace tokenrace::core
