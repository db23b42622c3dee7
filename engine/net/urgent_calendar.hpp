// What can fire next when constants are urgent: they fire when due, and before any move due at that instant.
#pragma once

#include <map>
#include <optional>

#include "engine/net/calendar.hpp"

namespace tokenrace::core {

/// A firing that can come next.
struct Offer {
    Time wait = 0;
    TransitionId move = 0;
    bool is_drawn = false;  ///< A constant that has to win a draw by weight.
    friend auto operator<=>(const Offer&, const Offer&) = default;
};

/// The calendar of a `foreseeing_net`. Holds scratch space, so each thread needs its own.
///
/// Constants that are due together fire in a random order. That is a draw only when the order can change the
/// state in which the instant ends, or when one of them is a chance branch.
class UrgentCalendar {
public:
    explicit UrgentCalendar(const Net& net, Memory memory = Memory::keep);

    /// As `Calendar::fire`.
    void fire(const TimedState& from, TransitionId t, Time wait, TimedState& to);

    /// Time until a constant fires; kNever when none has a clock.
    [[nodiscard]] Time next_due(const TimedState& state) const;

    /// Soonest first: the moves that are due before any constant, then the constants that can come first.
    /// Where their order does not matter, `every_order` decides whether they are all listed, or one.
    void list_offers(const TimedState& state, std::vector<Offer>& offers, bool every_order = false);

private:
    using Key = std::vector<std::int64_t>;
    /// The search of one instant's orders.
    struct Orders {
        std::map<Key, bool> is_finished;
        std::optional<Key> end;
    };

    [[nodiscard]] std::vector<TransitionId> due_after(const TimedState& state, Time wait) const;
    [[nodiscard]] Key key_of(const TimedState& state) const;
    [[nodiscard]] bool leave_the_end_alone(std::span<const TransitionId> due, MarkingView marking) const;
    [[nodiscard]] bool plainly_commute(std::span<const TransitionId> due, MarkingView marking);
    [[nodiscard]] bool end_alike(const TimedState& state, Time wait, Orders& orders);

    const Net* net_;
    Memory memory_;
    Calendar calendar_;
    std::vector<bool> is_branch_;
    std::vector<std::uint8_t> effects_;  // by transition; all 0 between calls
    std::vector<Clock> restarted_;
};

}  // namespace tokenrace::core
