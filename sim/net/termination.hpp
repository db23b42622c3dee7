// How a run of a net ends.
#pragma once

#include <bit>
#include <optional>

#include "engine/bounds/state_equation.hpp"
#include "engine/net/dead_transitions.hpp"
#include "sim/simulator.hpp"

namespace tokenrace::core {

/// `violated` or `reached` when a run ends at `marking`.
[[nodiscard]] inline std::optional<Outcome> outcome_at(const Net& net, MarkingView marking) {
    if (!net.satisfies_constraints(marking)) return Outcome::violated;
    if (net.is_goal(marking)) return Outcome::reached;
    return std::nullopt;
}

/// The outcome of a run in which nothing more fires. `is_pending`: something would, past the limit on time.
[[nodiscard]] Outcome outcome_when_stuck(const Net& net, MarkingView marking, bool is_pending);

/// The goal and the limits of a net's runs. It also ends those that could only go on until the limit on
/// firings: it looks at a run each time that its firings double, with an effort in proportion to them.
class Termination {
public:
    /// A run's own record of when it is looked at.
    struct Checks {
        std::uint64_t next = 0;  ///< The count of firings at which `check` is due.
        std::uint64_t last = 0;
        Time last_time = 0;
    };

    /// `net` must outlive this.
    Termination(const Net& net, const RunOptions& options);

    /// The latest time at which a transition may fire.
    [[nodiscard]] Time time_limit() const { return std::min(max_time_, kNever - 1); }
    /// When a run that has been stuck since `now` ends. One that the limit on time cuts off lasts until then.
    [[nodiscard]] Time end_when_stuck(Outcome outcome, Time now) const {
        return outcome == Outcome::cut_off && max_time_ < kNever ? max_time_ : now;
    }

    /// Whether a firing of `t` can meet the goal or break a constraint.
    [[nodiscard]] bool may_end_run(TransitionId t) const { return may_end_run_[t] != 0; }
    /// As `outcome_at`, but quick while the goal is far. `is_live`: some transition is known to be enabled.
    [[nodiscard]] std::optional<Outcome> outcome_after(MarkingView marking, bool is_live);

    [[nodiscard]] Checks first_checks(std::uint64_t firings = 0, Time now = 0) const {
        return {std::min(max_firings_, std::max(kFirstCheck, std::bit_ceil(firings + 1))), firings, now};
    }
    /// `marking` is not an end. `is_race`: transitions without delay fire as soon as they can.
    [[nodiscard]] std::optional<Outcome> check(Checks& checks, MarkingView marking, std::uint64_t firings,
                                               Time now, bool is_race);

private:
    static constexpr std::uint64_t kFirstCheck = 1024;

    [[nodiscard]] bool is_plainly_blocked(MarkingView marking);
    [[nodiscard]] bool is_plainly_endless(MarkingView marking);
    [[nodiscard]] std::optional<std::int64_t> rank_to_match(MarkingView marking, bool is_race) const;
    /// The outcome if the run can only circle among markings that are no end, found within `work`.
    [[nodiscard]] std::optional<Outcome> circles(MarkingView marking, std::uint64_t work, bool is_race) const;

    const Net* net_;
    std::uint64_t max_firings_;
    Time max_time_;
    std::vector<std::uint8_t> may_end_run_;
    PlaceId short_of_goal_ = 0;  // where a marking last differed from the goal
    std::vector<TransitionId> active_, instant_;
    DeadTransitions dead_;
    std::unique_ptr<StateEquation> equation_;  // built on first use
};

}  // namespace tokenrace::core
