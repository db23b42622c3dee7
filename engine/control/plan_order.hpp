// What is kept of a plan when times slip: its routing, and its order wherever the order matters.
#pragma once

#include <span>
#include <vector>

#include "engine/net/calendar.hpp"
#include "engine/net/plan.hpp"

namespace tokenrace::core {

enum class Ordering : std::uint8_t {
    /// Two steps keep their order when one takes tokens that the other takes or reads, when one feeds a place
    /// that inhibits the other, or when both change a constraint's sum. No step can then disable another.
    shared_places,
    /// A step that feeds a shared place keeps its turn there too. Its token may be what saves a rival's
    /// clock.
    with_producers,
    total,
};

/// A plan as a partial order of steps. Immutable.
class PlanOrder {
public:
    using Step = std::uint32_t;  ///< A position in the plan.
    static constexpr Step kNoStep = std::numeric_limits<Step>::max();
    /// How often each of the plan's transitions has fired: `progress_size` counts, all 0 at first.
    using Progress = std::span<const std::int64_t>;

    PlanOrder(const Net& net, const Schedule& plan, Ordering ordering);

    [[nodiscard]] Step size() const { return static_cast<Step>(steps_.size()); }
    [[nodiscard]] std::size_t progress_size() const { return steps_by_slot_.size(); }
    [[nodiscard]] TransitionId transition(Step step) const { return steps_[step].transition; }

    /// The step that fires `t` next, or `skipped` firings after that; kNoStep when the plan has no more.
    [[nodiscard]] Step next_step(TransitionId t, Progress progress, std::size_t skipped = 0) const;
    [[nodiscard]] bool is_done(Step step, Progress progress) const {
        return progress[steps_[step].slot] > steps_[step].rank;
    }
    /// Whether every step that must come before it is done.
    [[nodiscard]] bool permits(Step step, Progress progress) const {
        return std::ranges::all_of(predecessors_[step],
                                   [&](Step before) { return is_done(before, progress); });
    }
    /// `step` must be permitted.
    void mark_done(Step step, std::span<std::int64_t> progress) const { ++progress[steps_[step].slot]; }

private:
    struct StepEntry {
        TransitionId transition;
        std::uint32_t slot;  // in a Progress
        std::uint32_t rank;  // among the steps of its transition
    };

    std::vector<StepEntry> steps_;
    std::vector<std::uint32_t> slots_;  // by transition
    std::vector<std::vector<Step>> steps_by_slot_;
    FlatLists<Step> predecessors_;
};

/// The plan's steps on the delays of `net`, each as early as `ordering` allows. Uncontrollable steps take
/// their means. `plan` must be a firing sequence from `start`; its own times are ignored.
[[nodiscard]] Schedule retimed_plan(const Net& net, MarkingView start, const Schedule& plan,
                                    Ordering ordering);

/// The first ordering under which `plan` takes no longer than in its own order.
[[nodiscard]] Ordering loosest_ordering(const Net& net, MarkingView start, const Schedule& plan);

/// `plan`, made for `from` at its initial marking, on the delays of `to`, in its loosest ordering.
[[nodiscard]] Schedule transferred_plan(const Schedule& plan, const Net& from, const Net& to);

}  // namespace tokenrace::core
