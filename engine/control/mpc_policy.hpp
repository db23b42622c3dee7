// One step of model predictive control, shared by the planner and the controller.
#pragma once

#include "engine/control/awaiting.hpp"
#include "engine/control/lookahead.hpp"

namespace tokenrace::core {

class MpcPolicy {
public:
    struct Step {
        /// A move to fire, an uncontrollable transition to wait for, or none when the goal is out of reach.
        TransitionId transition = kNoTransition;
        bool guessed = false;
        bool needs_help = false;  ///< No move is known to lead to a legal marking.
    };

    /// `net` must outlive this.
    MpcPolicy(const Net& net, const MpcOptions& options);
    MpcPolicy(const MpcPolicy&) = delete;
    MpcPolicy& operator=(const MpcPolicy&) = delete;
    ~MpcPolicy() = default;

    /// `state` is not the goal. `last` led to it, and is kNoTransition at the start.
    [[nodiscard]] Step next_step(const TimedState& state, TransitionId last, Notes& notes);

    [[nodiscard]] AwaitingPolicy& awaiting();
    [[nodiscard]] Lookahead& lookahead() { return lookahead_; }

private:
    using Distance = std::pair<Time, std::int64_t>;  // J_FC, then firings left

    Distance distance_of(MarkingView marking);
    bool has_stalled(MarkingView marking, Notes& notes);
    Verdict leads_to_goal(MarkingView marking, TransitionId t);
    Step step_by_moves(const TimedState& state, Notes& notes);
    TransitionId way_out(MarkingView marking, Notes& notes);
    TransitionId fill_idle_time(const TimedState& state, const Lookahead::Branch& branch);
    bool fits_before(const TimedState& state, TransitionId t, const Lookahead::Branch& branch);

    const Net* net_;
    int patience_;
    Prospects prospects_;
    Lookahead lookahead_;
    std::optional<AwaitingPolicy> awaiting_;  // built on first use
    Calendar calendar_;
    TimedState trial_, next_trial_;
    Marking next_;
    std::vector<TransitionId> banned_;
};

}  // namespace tokenrace::core
