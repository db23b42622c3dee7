#pragma once

#include "engine/shop/work_calendar.hpp"

namespace tokenrace::core::scheduling {

/// A calendar with its first spans written out, for many questions about nearly the same time.
class OpenHours {
public:
    explicit OpenHours(const WorkCalendar& calendar) : calendar_(&calendar) {
        for (Time from = calendar.next_on(0); from < kNever && spans_.size() < kMostSpans;) {
            spans_.push_back({from, calendar.next_off(from)});
            from = calendar.next_on(spans_.back().to);
        }
    }

    [[nodiscard]] const WorkCalendar& calendar() const { return *calendar_; }
    [[nodiscard]] bool closes_for_good() const { return calendar_->next_on(kNever / 2) == kNever; }

    /// The start and the end of `work` that may begin at `from`. `hint` starts at 0, and remembers a span.
    [[nodiscard]] WorkCalendar::Span fit(Time from, Time work, std::uint32_t& hint) const {
        if (!spans_.empty() && from < spans_.back().to) {
            while (spans_[hint].to <= from) ++hint;
            while (hint > 0 && spans_[hint - 1].to > from) --hint;
            const Time start = std::max(from, spans_[hint].from);
            Time end = start + work;
            for (std::size_t at = hint; at < spans_.size() && at < hint + kMostPauses; ++at) {
                if (at > hint) end += spans_[at].from - spans_[at - 1].to;
                if (end <= spans_[at].to) return {start, end};
            }
        }
        return {calendar_->next_on(from), calendar_->end_of(from, work)};
    }

private:
    static constexpr std::size_t kMostSpans = 2048;
    static constexpr std::size_t kMostPauses = 16;

    const WorkCalendar* calendar_;
    std::vector<WorkCalendar::Span> spans_;
};

}  // namespace tokenrace::core::scheduling
