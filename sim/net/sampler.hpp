// The luck of one run of a net.
#pragma once

#include "engine/net/calendar.hpp"
#include "sim/net/run_net.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {

/// Each transition has a stream of its own, and an exponential budget that it uses up while it is enabled:
/// the modified next reaction method (Anderson, 2007). Two runs with one seed therefore meet the same
/// failures, even after their controllers have parted.
class Sampler {
public:
    /// `net` must outlive this.
    explicit Sampler(const RunNet& net) : net_(&net), entries_(net.net().transition_count() + 1) {}

    void reseed(std::uint64_t seed) {
        seed_ = seed;
        std::ranges::fill(entries_, Entry{});
    }
    /// The same, for a caller that draws for `transitions` alone.
    void reseed(std::uint64_t seed, std::span<const TransitionId> transitions) {
        seed_ = seed;
        for (const TransitionId t : transitions) entries_[t] = {};
    }
    /// Rises whenever chance has a say.
    [[nodiscard]] std::uint64_t uses() const { return uses_; }

    /// The exponential transition `t` has `hazard` per tick from `now` on. Returns when it will then fire.
    [[gnu::always_inline]] Time set_hazard(TransitionId t, double hazard, Time now) {
        Entry& entry = entries_[t];
        if (entry.hazard > 0) use_up(entry, entry.hazard * static_cast<double>(now - entry.since));
        entry.hazard = hazard;
        entry.since = now;
        if (hazard == 0) return kNever;
        return after(now, budget(t) / hazard);
    }
    /// The exponential transition `t` has fired. Its hazard is 0 until it is set again.
    void spend(TransitionId t) { entries_[t].left = entries_[t].hazard = 0; }

    /// Fires the failure of a lone machine when it is `due`, and its repair, for as long as that comes before
    /// `until`, in about `most` firings at most. Returns their number, and moves `due` on.
    std::uint64_t skip_cycles(const RunNet::Cycle& cycle, Time& due, Time until, std::uint64_t most);

    /// For the next clock of `t`. The k-th clock is the same, however many numbers the earlier ones took.
    [[nodiscard]] Stream next_stream(TransitionId t);

    /// The tie rule: among those of the greatest rank, by weight. It is a race of their budgets, in which the
    /// losers keep what is left, so runs with one seed go on agreeing after their states have parted.
    [[nodiscard]] TransitionId tie_winner(std::span<const TransitionId> tied, MarkingView marking);
    /// Returns `tie_winner`, and uses up the luck that decided it.
    TransitionId settle_tie(std::span<const TransitionId> tied, MarkingView marking);
    /// The same distribution in constant time, by rejection, or kNoTransition after a few attempts. None of
    /// `tied` outranks `ceiling`, or has its rank and more weight.
    [[nodiscard]] TransitionId try_large_tie(std::span<const TransitionId> tied, const RunNet::Tie& ceiling);

private:
    struct Entry {
        std::uint64_t draws = 0;
        double left = 0;  // of the budget; 0 until it is drawn
        double hazard = 0;
        Time since = 0;
    };
    class Numbers;

    [[nodiscard]] Numbers numbers_of(TransitionId t);
    [[nodiscard]] double draw_budget(TransitionId t);
    [[nodiscard]] double budget(TransitionId t) {
        ++uses_;
        double& left = entries_[t].left;
        if (left == 0) left = draw_budget(t);
        return left;
    }
    [[nodiscard]] static Time after(Time now, double wait) {
        return std::min(now + static_cast<Time>(std::min(wait, static_cast<double>(kNever))), kNever);
    }
    static void use_up(Entry& entry, double exposure) {
        entry.left = std::max(entry.left - exposure, kLeast);
    }

    static constexpr double kLeast = 1e-300;

    const RunNet* net_;
    std::uint64_t seed_ = 0;
    std::uint64_t uses_ = 0;
    std::vector<Entry> entries_;  // by transition; the last is for large ties
};

/// Sets `tied` to the moves that are due first among those that `is_held` leaves.
template <class IsHeld>
void find_first_due(const TimedState& state, IsHeld is_held, std::vector<TransitionId>& tied) {
    Time soonest = kNever;
    tied.clear();
    state.for_each_move([&](TransitionId t, Time wait) {
        if (wait > soonest || is_held(t)) return;
        if (wait < soonest) tied.clear();
        soonest = wait;
        tied.push_back(t);
    });
}

}  // namespace tokenrace::core
