// When a resource may work: its weekly shift, less its closures.
#pragma once

#include <vector>

#include "engine/net/time_scale.hpp"

namespace tokenrace::core {

/// Every span includes its beginning and not its end. Questions are about times from 0 on.
class WorkCalendar {
public:
    struct Span {
        Time from = 0, to = 0;
        friend auto operator<=>(const Span&, const Span&) = default;
    };

    /// Always on.
    WorkCalendar() = default;
    /// `shifts` repeat every `week`; none is longer than that. A `week` of 0 means round the clock.
    /// Spans may overlap and come in any order. A closure that ends at kNever is for good.
    WorkCalendar(Time week, const std::vector<Span>& shifts, std::vector<Span> closures);

    /// On when both are. Those that have shifts must have the same week.
    [[nodiscard]] WorkCalendar common(const WorkCalendar& other) const;

    [[nodiscard]] bool is_always_on() const { return week_ == 0 && closures_.empty(); }
    [[nodiscard]] bool is_on(Time time) const { return next_on(time) == time; }
    /// The first time from `time` on at which it is on, or off; kNever if there is none.
    [[nodiscard]] Time next_on(Time time) const;
    [[nodiscard]] Time next_off(Time time) const;
    /// When `work` ends that may begin at `from` and pauses while off; kNever if it never does.
    [[nodiscard]] Time end_of(Time from, Time work) const;
    /// How long it is on between two times.
    [[nodiscard]] Time time_on(Time from, Time to) const;
    /// The share of a week without closures in which it is on.
    [[nodiscard]] double weekly_share() const;

    friend auto operator<=>(const WorkCalendar&, const WorkCalendar&) = default;

private:
    [[nodiscard]] Time next_shift(Time time) const;
    [[nodiscard]] Time shift_end(Time time) const;
    /// Time on shift before `time`, closures apart, and its least inverse.
    [[nodiscard]] Time shift_time(Time time) const;
    [[nodiscard]] Time when_shift_time_is(Time sum) const;
    /// The first closure that ends after `time`.
    [[nodiscard]] std::vector<Span>::const_iterator closure_after(Time time) const;

    Time week_ = 0;
    Time weekly_time_ = 0;
    std::vector<Span> shifts_;  // within the first week; like the closures, ascending and apart
    std::vector<Span> closures_;
};

}  // namespace tokenrace::core
