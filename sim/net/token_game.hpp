// The firing rule and the rule for drawn clocks, as docs/semantics.md states them.
#pragma once

#include "engine/control/controller.hpp"
#include "sim/net/clock_queue.hpp"

namespace tokenrace::core {

/// A marking with its clocks and its luck. It knows nothing of goals or policies. A firing costs what its
/// neighbourhood costs, whatever the net's size. Copies share only the net.
class TokenGame {
public:
    /// As a choice: whichever move is due first, with ties drawn.
    static constexpr TransitionId kRace = kNoTransition - 1;

    /// `net` must outlive this. kRace is a choice only if `races`; otherwise `state()` is quicker.
    TokenGame(const RunNet& net, Memory memory, bool races);

    /// At time 0, from the initial marking.
    void start(std::uint64_t seed);
    /// The same for a race that nobody watches. A cycle that no transition needs then rests: it shows all its
    /// machines up, and its firings are made up for when one does, up to `most_firings` in all.
    void start_resting(std::uint64_t seed, std::uint64_t most_firings);
    [[nodiscard]] std::size_t cycles() const { return net_->cycles().size(); }
    /// Brings the cycles up to now. Returns how many firings `step` has not shown.
    std::uint64_t end_resting();
    /// From what a controller sees. A clock that is not listed starts afresh.
    void start_at(const Situation& situation, std::uint64_t seed);
    /// Draws anew what the past has not revealed. Each drawn clock is drawn given its age.
    void redraw(std::uint64_t seed);

    /// Fires the enabled move `choice` when it is due, unless an uncontrollable transition comes first;
    /// kNoTransition waits for one. Returns what fired, or kNoTransition if nothing does by `until`.
    TransitionId step(TransitionId choice, Time until);
    /// Whether the enabled move `t` is what `step(t, kNever)` would fire.
    [[nodiscard]] bool is_next(TransitionId t) const {
        const Time due = now_ + wait_for(t);
        return due < clocks_.next_due(ClockQueue::kEvents, now_) && due <= hazards_.first_due();
    }
    /// Fires the enabled transition `t` at `time`, due or not. The clock that ends is its oldest; or if
    /// they are drawn, number `clock` of `for_each_age`.
    void force(TransitionId t, Time time, std::uint32_t clock = 0);
    /// Nothing may be due before `time`.
    void wait_until(Time time) { now_ = std::max(now_, time); }

    [[nodiscard]] Time now() const { return now_; }
    [[nodiscard]] const Marking& marking() const { return state_.marking; }
    [[nodiscard]] Tokens degree(TransitionId t) const { return degrees_[t]; }
    /// Until the enabled move `t` is due.
    [[nodiscard]] Time wait_for(TransitionId t) const {
        return std::max<Time>(clocks_.oldest_due(t) - now_, 0);
    }
    /// Of the oldest clock of `t`, which is enabled and not exponential.
    [[nodiscard]] Time age_of(TransitionId t) const { return now_ - clocks_.oldest_start(t); }
    /// Calls `visit(age)` for the clocks of `t`, oldest first. Fixed ones that began together come once.
    template <class Visit>
    void for_each_age(TransitionId t, Visit visit) const {
        clocks_.for_each_start(t, [&](Time started, Tokens /*count*/) { visit(now_ - started); });
    }
    /// 0 until chance has had a say.
    [[nodiscard]] std::uint64_t luck_used() const { return sampler_.uses(); }
    [[nodiscard]] bool has_moves() const {
        return races_ ? clocks_.is_running(ClockQueue::kMoves) : !enabled_moves_.empty();
    }
    /// Whether an uncontrollable transition is enabled.
    [[nodiscard]] bool has_events() const {
        return !hazards_.empty() || clocks_.is_running(ClockQueue::kEvents);
    }
    /// These three are valid until the next change.
    [[nodiscard]] std::span<const TransitionId> enabled_moves();
    [[nodiscard]] const TimedState& state();
    [[nodiscard]] std::span<const ClockAge> ages();

    [[nodiscard]] Sampler& sampler() { return sampler_; }

private:
    void reset(MarkingView marking, Time now, std::uint64_t seed);
    void fire(TransitionId t);
    void follow_marking(TransitionId t);
    void refresh(TransitionId t);
    void set_degree(TransitionId t, Tokens degree);
    void set_hazard(TransitionId t, Tokens before);
    void draw_clocks(TransitionId t, Tokens count);
    void list_move(TransitionId t, Tokens before);
    void restart_rivals(TransitionId t);
    [[nodiscard]] Time draw_due(TransitionId t, Time started);
    [[nodiscard]] bool may_rest(const RunNet::Cycle& cycle) const;
    void rest_after(TransitionId t);
    void wake(std::uint32_t c);

    static constexpr Time kAwake = -1;

    const RunNet* net_;
    Memory memory_;
    bool races_;
    bool has_ages_;
    Time now_ = 0;
    TimedState state_;             // its clocks are filled in on demand
    std::vector<Tokens> degrees_;  // also the number of each transition's clocks
    Sampler sampler_;
    ClockQueue clocks_;
    TimerTree hazards_;  // when each enabled exponential transition will fire
    std::vector<TimerTree::Slot> hazard_slots_;
    std::vector<TransitionId> enabled_moves_;  // ascending; in a race, filled in on demand
    std::vector<ClockAge> ages_;
    Marking before_;  // of the touched places, while rivals are restarted

    std::vector<Time> rests_;  // by cycle: when it next fails, or kAwake; empty unless cycles rest
    std::uint32_t resting_ = 0;
    std::uint64_t rested_firings_ = 0;
    std::uint64_t most_rested_firings_ = 0;
};

}  // namespace tokenrace::core
