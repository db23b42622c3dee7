// How a run ends.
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

/// The outcome of a run in which nothing more will fire, or whose controller has given up.
[[nodiscard]] Outcome outcome_when_stuck(const Net& net, MarkingView marking, bool hopeless = false);

/// The outcome of a race in which nothing fires within the limit on time.
[[nodiscard]] Outcome outcome_when_race_stops(const Net& net, MarkingView marking);

/// The latest time at which a transition may fire.
[[nodiscard]] inline Time time_limit(const RunOptions& options) {
    return std::min(options.max_time, kNever - 1);
}

/// Ends runs that could only go on until the limit on firings. It looks at a run each time that its
/// firings double, with an effort in proportion to them.
class RunWatch {
public:
    /// `is_race`: transitions without delay fire as soon as they can.
    RunWatch(const Net& net, const RunOptions& options, bool is_race);

    /// The count of firings at which to call `check` next.
    [[nodiscard]] std::uint64_t next_check(std::uint64_t firings) const {
        return std::min(max_firings_, std::max(kFirstCheck, std::bit_ceil(firings + 1)));
    }
    /// `marking` is not an end. `time_stood_still` since the last check, or the start.
    [[nodiscard]] std::optional<Outcome> check(MarkingView marking, std::uint64_t firings,
                                               bool time_stood_still);

private:
    static constexpr std::uint64_t kFirstCheck = 1024;

    [[nodiscard]] bool is_plainly_blocked(MarkingView marking);
    [[nodiscard]] bool is_plainly_endless(MarkingView marking);
    [[nodiscard]] std::optional<std::int64_t> rank_to_match(MarkingView marking) const;
    /// The outcome if the run can only circle among markings that are no end, found within `work`.
    [[nodiscard]] std::optional<Outcome> circles(MarkingView marking, std::uint64_t work) const;

    const Net* net_;
    std::uint64_t max_firings_;
    std::vector<TransitionId> active_, instant_;
    DeadTransitions dead_;
    std::unique_ptr<StateEquation> equation_;  // built on first use
};

}  // namespace tokenrace::core
