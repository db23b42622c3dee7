#include "engine/shop/work_calendar.hpp"

#include <algorithm>
#include <cassert>

namespace tokenrace::core {
namespace {

std::vector<WorkCalendar::Span> united(std::vector<WorkCalendar::Span> spans) {
    std::ranges::sort(spans);
    std::vector<WorkCalendar::Span> apart;
    for (const WorkCalendar::Span& span : spans) {
        if (span.to <= span.from) continue;
        if (apart.empty() || apart.back().to < span.from) apart.push_back(span);
        apart.back().to = std::max(apart.back().to, span.to);
    }
    return apart;
}

}  // namespace

WorkCalendar::WorkCalendar(Time week, const std::vector<Span>& shifts, std::vector<Span> closures)
    : week_(week) {
    for (std::size_t i = 0; week > 0 && i < shifts.size(); ++i) {
        const Time from = (shifts[i].from % week + week) % week;
        const Time to = from + std::min(week, shifts[i].to - shifts[i].from);
        shifts_.push_back({from, std::min(to, week)});
        shifts_.push_back({0, to - week});
    }
    shifts_ = united(std::move(shifts_));
    for (const Span& span : shifts_) weekly_time_ += span.to - span.from;
    if (weekly_time_ == 0 && week_ > 0) closures.push_back({0, kNever});
    if (weekly_time_ == 0 || weekly_time_ == week_) {
        week_ = weekly_time_ = 0;
        shifts_.clear();
    }
    for (Span& closure : closures) closure.from = std::max<Time>(closure.from, 0);
    closures_ = united(std::move(closures));
}

WorkCalendar WorkCalendar::common(const WorkCalendar& other) const {
    assert(week_ == 0 || other.week_ == 0 || week_ == other.week_);
    std::vector<Span> shifts = week_ == 0 ? other.shifts_ : other.week_ == 0 ? shifts_ : std::vector<Span>();
    for (const Span& mine : shifts_) {
        for (const Span& theirs : other.shifts_) {
            const Span both{std::max(mine.from, theirs.from), std::min(mine.to, theirs.to)};
            if (both.from < both.to) shifts.push_back(both);
        }
    }
    std::vector<Span> closures = closures_;
    closures.insert(closures.end(), other.closures_.begin(), other.closures_.end());
    return {std::max(week_, other.week_), shifts, std::move(closures)};
}

std::vector<WorkCalendar::Span>::const_iterator WorkCalendar::closure_after(Time time) const {
    return std::ranges::upper_bound(closures_, time, {}, &Span::to);
}

Time WorkCalendar::next_shift(Time time) const {
    if (week_ == 0) return time;
    const Time phase = time % week_;
    const auto span = std::ranges::upper_bound(shifts_, phase, {}, &Span::to);
    return time - phase +
           (span == shifts_.end() ? week_ + shifts_.front().from : std::max(span->from, phase));
}

Time WorkCalendar::shift_end(Time time) const {
    if (week_ == 0) return kNever;
    const Time phase = time % week_;
    const auto span = std::ranges::upper_bound(shifts_, phase, {}, &Span::to);
    if (span == shifts_.end() || span->from > phase) return time;
    const bool runs_into_next_week = span->to == week_ && shifts_.front().from == 0;
    return time - phase + span->to + (runs_into_next_week ? shifts_.front().to : 0);
}

Time WorkCalendar::next_on(Time time) const {
    while (time < kNever) {
        time = next_shift(time);
        const auto closure = closure_after(time);
        if (closure == closures_.end() || closure->from > time) break;
        time = closure->to;
    }
    return std::min(time, kNever);
}

Time WorkCalendar::next_off(Time time) const {
    const auto closure = closure_after(time);
    return std::min(shift_end(time), closure == closures_.end() ? kNever : std::max(closure->from, time));
}

Time WorkCalendar::shift_time(Time time) const {
    if (week_ == 0) return time;
    Time sum = time / week_ * weekly_time_;
    for (const Span& span : shifts_) sum += std::clamp(time % week_, span.from, span.to) - span.from;
    return sum;
}

Time WorkCalendar::when_shift_time_is(Time sum) const {
    if (week_ == 0) return std::min(sum, kNever);
    const Time weeks = (sum - 1) / weekly_time_;
    if (weeks >= kNever / week_) return kNever;
    Time rest = sum - weeks * weekly_time_;
    auto span = shifts_.begin();
    for (; rest > span->to - span->from; ++span) rest -= span->to - span->from;
    return weeks * week_ + span->from + rest;
}

Time WorkCalendar::end_of(Time from, Time work) const {
    if (work == 0) return next_on(from);
    for (auto closure = closure_after(from); from < kNever; ++closure) {
        const Time end = when_shift_time_is(shift_time(from) + work);
        if (closure == closures_.end() || end <= closure->from) return end;
        work -= shift_time(std::max(from, closure->from)) - shift_time(from);
        from = closure->to;
    }
    return kNever;
}

Time WorkCalendar::time_on(Time from, Time to) const {
    Time sum = shift_time(to) - shift_time(from);
    for (auto closure = closure_after(from); closure != closures_.end() && closure->from < to; ++closure)
        sum -= shift_time(std::min(to, closure->to)) - shift_time(std::max(from, closure->from));
    return sum;
}

double WorkCalendar::weekly_share() const {
    return week_ == 0 ? 1 : static_cast<double>(weekly_time_) / static_cast<double>(week_);
}

}  // namespace tokenrace::core
