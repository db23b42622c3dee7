// What to do at a forbidden marking, from which the goal needs the plant's help.
#pragma once

#include "engine/control/controller.hpp"
#include "engine/search/prospects.hpp"

namespace tokenrace::core {

/// Does the work that is needed anyway, and waits for the rest.
class AwaitingPolicy {
public:
    struct Advice {
        /// The steps to take: one, or several when only a longer way makes progress. A step that is
        /// uncontrollable is to be waited for. Empty when the goal is out of reach.
        std::vector<TransitionId> steps;
        bool is_detour = false;  ///< The step leaves the cheapest route, to get round a long wait.
        bool guessed = false;
    };

    /// `net` and `prospects` must outlive this.
    AwaitingPolicy(const Net& net, Prospects& prospects);

    /// `on_detour` rules out the moves that could lead back. Valid until the next call.
    [[nodiscard]] const Advice& advise(const TimedState& state, bool on_detour);

    /// Whether the enabled transition `t` is on a cheapest route from `marking`, and keeps the goal in reach.
    [[nodiscard]] bool is_needed(MarkingView marking, TransitionId t);

private:
    /// What firing a transition does.
    struct Effect {
        Time extra_cost = kNever;  // beyond the cheapest route; kNever when it is no route or needs more help
        bool shortens = false;     // fewer firings are left
    };
    struct KnownCost {
        bool is_known = false;
        std::optional<Cost> cost;
    };

    std::optional<Cost> cost_at(MarkingView marking);
    /// Leaves the marking after the firing in `next_`.
    Effect effect_of(MarkingView marking, TransitionId t);
    [[nodiscard]] bool is_on_route(const Effect& effect, TransitionId t) const;
    Verdict next_reaches_goal() { return prospects_->aided().reaches_goal(next_, Effort::glance); }
    TransitionId worth_waiting_for(MarkingView marking);
    void follow_way_to_goal(MarkingView marking);
    void guess(const TimedState& state);

    const Net* net_;
    Prospects* prospects_;
    CostFunction cost_function_;
    MarkingTable<KnownCost> costs_;
    Marking next_;
    std::vector<std::pair<Time, TransitionId>> due_;  // the enabled moves, earliest first
    Advice advice_;
};

}  // namespace tokenrace::core
