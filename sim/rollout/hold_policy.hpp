// A base policy, bent by holding some moves back.
#pragma once

#include "engine/control/controller.hpp"
#include "sim/net/sampler.hpp"

namespace tokenrace::core {

/// `move` is not to fire before a rival has: a move that takes from one of the same places.
struct HeldMove {
    TransitionId move = kNoTransition;
    TransitionId in_favour_of = kNoTransition;  ///< When set, the hold also ends once this is disabled.
    bool lasting = false;  ///< Nothing ends the hold but a later choice, or the lack of other work.
    friend bool operator==(const HeldMove&, const HeldMove&) = default;
};

/// What a rollout chooses among: the holds, and all else that the bent policy carries to its next decision.
struct Action {
    std::vector<HeldMove> holds;
    std::int64_t idle_waits = 0;  ///< Decisions in a row at which only held moves were enabled.
    Notes base_notes;
};

class HoldPolicy {
public:
    /// A null `base` stands for the race. `net` must outlive this.
    HoldPolicy(const Net& net, std::unique_ptr<Controller> base);

    /// For the race's ties.
    void reseed(std::uint64_t seed) { ties_.reseed(seed); }

    /// Ends the holds that the last firing has made void. Due once after each firing, before `decide`.
    void release(const Situation& situation, Action& action) const;
    [[nodiscard]] Decision decide(const Situation& situation, Action& action);

    [[nodiscard]] bool are_rivals(TransitionId a, TransitionId b) const;
    /// Whether any move is a rival of `t`.
    [[nodiscard]] bool is_contested(TransitionId t) const { return contested_[t]; }
    [[nodiscard]] const Controller* base() const { return base_.get(); }

private:
    /// The race among the moves that `action` does not hold.
    [[nodiscard]] TransitionId race(const TimedState& state, const Action& action);

    const Net* net_;
    std::unique_ptr<Controller> base_;
    std::unique_ptr<const RunNet> compiled_;
    Sampler ties_;
    std::vector<TransitionId> tied_;
    std::vector<bool> contested_;
};

}  // namespace tokenrace::core
