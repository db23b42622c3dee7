// The look-ahead of mpc where the marking alone does not tell what can happen: constants, and --await.
#pragma once

#include "engine/control/mpc.hpp"
#include "engine/search/cyclic_search.hpp"

namespace tokenrace::core {

/// Plans a window of firings ahead on the timed graph, in which constants fire when due and random
/// transitions take their means. An answer depends on the state alone. One per thread.
class TimedLookahead {
public:
    struct Window {
        std::vector<TransitionId> firings;  ///< Empty when no way on was found.
        std::size_t trusted = 0;            ///< The rest only shows that these lead into no trap.
        bool reaches_goal = false;
        bool is_exhausted = false;  ///< With no firings: the model has no way on.
        std::uint64_t expanded = 0;
    };

    TimedLookahead(const Net& plant, const MpcOptions& options);
    TimedLookahead(const TimedLookahead&) = delete;
    TimedLookahead& operator=(const TimedLookahead&) = delete;

    /// The plant with every transition as a move, but for the failures that only hold work up.
    [[nodiscard]] const Net& model() const { return model_; }
    /// Whether `t` is the repair of such a failure.
    [[nodiscard]] bool is_repair(TransitionId t) const { return is_repair_[t]; }
    /// How many firings it looks ahead.
    [[nodiscard]] std::int64_t span() const { return span_; }

    /// The model's state for what a controller sees.
    void observe(const Situation& situation, TimedState& state) const;
    /// `state` is not the goal. Valid until the next call.
    [[nodiscard]] const Window& window_from(const TimedState& state);
    /// Whether a glance shows that no firings lead from `marking` to the goal.
    [[nodiscard]] bool is_dead(MarkingView marking) {
        return goal_search_.reaches_goal(marking, Effort::glance) == Verdict::no;
    }

private:
    [[nodiscard]] CyclicShape shape(const MpcOptions& options);
    [[nodiscard]] Window search(const TimedState& state);

    Net whole_, model_;
    std::vector<bool> is_repair_;
    std::int64_t span_;
    SearchSpace space_;
    Expander expander_;
    GoalSearch goal_search_;
    CyclicSearch search_;
    std::uint64_t work_;
    std::uint64_t most_work_;

    StateStore asked_;
    std::vector<Window> answers_;  // by state asked
    std::size_t answer_bytes_ = 0;
    Packer packer_;
};

}  // namespace tokenrace::core
