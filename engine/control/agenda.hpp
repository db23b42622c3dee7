// The firings that a controller expects next, kept in step with a run in which constants fire.
#pragma once

#include "engine/control/timed_lookahead.hpp"
#include "engine/net/urgent_calendar.hpp"

namespace tokenrace::core {

/// A view of the notes past their first `kHeader` numbers. Each entry has a fingerprint of the state for
/// which it was timed. While the run meets those states the agenda holds as it stands, with the waits that it
/// makes on purpose. One per thread.
class Agenda {
public:
    static constexpr std::size_t kHeader = 3;

    /// `lookahead` must outlive this.
    Agenda(TimedLookahead& lookahead, Memory memory);

    /// A step is a firing that the agenda keeps in order: any but a constant or a repair.
    [[nodiscard]] bool is_step(TransitionId t) const {
        return model_->role(t) != Role::constant && !lookahead_->is_repair(t);
    }

    /// Replaces the entries by `firings`, timed from `state` as far as they can happen.
    void write(Notes& notes, const TimedState& state, std::span<const TransitionId> firings);
    /// Strikes out the first entry of the step `t`. False when there is none near the front.
    bool strike(Notes& notes, TransitionId t) const;
    /// Drops the entries of constants and repairs that have passed. False when `state` is not one expected.
    bool catch_up(Notes& notes, const TimedState& state) const;
    /// Times the next steps afresh from `state`, each as early as their order on shared places allows. False
    /// when a constant or a missing token stops them, or when they end short of the goal that they were for.
    bool retime(Notes& notes, const TimedState& state, bool ends_at_goal);
    /// The move to name in the state for which the first entry was timed; kNoTransition to wait.
    [[nodiscard]] TransitionId next_move(const Notes& notes, const TimedState& state);

private:
    struct Entry {
        TransitionId transition;
        Time wait;
        std::int64_t fingerprint;  // 0 matches no state
    };
    static constexpr std::size_t kEntrySize = 3;

    [[nodiscard]] static std::size_t size(const Notes& notes) {
        return (notes.size() - kHeader) / kEntrySize;
    }
    /// The first entry is stored last.
    [[nodiscard]] static Entry at(const Notes& notes, std::size_t index);
    /// Puts `entries_` in place of the first `count` entries.
    void replace_front(Notes& notes, std::size_t count) const;
    [[nodiscard]] std::int64_t fingerprint(const TimedState& state) const;
    /// Appends the offer to `entries_`, and fires it in `state_`. False when that breaks a constraint.
    bool take(const Offer& offer);
    bool rehearse(const Schedule& steps, std::span<const TransitionId> expected, bool ends_at_goal);

    TimedLookahead* lookahead_;
    const Net* model_;
    UrgentCalendar calendar_;
    std::vector<Entry> entries_;
    std::vector<Offer> offers_;
    TimedState state_, next_;
};

}  // namespace tokenrace::core
