#include "engine/scheduling/gap_filler.hpp"

namespace tokenrace::core::scheduling {

GapFiller::GapFiller(const Workload& work, const Decoder& decoder)
    : work_(&work),
      decoder_(&decoder),
      books_(work.units.size()),
      ends_(work.size() + 1),
      hints_(work.calendars.size()) {}

void GapFiller::open_books(const Sequence& sequence, std::uint32_t from) {
    for (std::vector<Booking>& bookings : books_) bookings.clear();
    std::size_t unseen = books_.size();
    for (std::uint32_t at = from; at-- > 0 && unseen > 0; ++effort_) {
        const StepId id = sequence.order[at];
        for (const UnitIndex unit : decoder_->units(id)) {
            if (!books_[unit].empty()) continue;
            books_[unit].push_back({0, ends_[id], 0, nullptr, work_->ways[sequence.ways[id]].family});
            --unseen;
        }
    }
    for (UnitIndex unit = 0; unit < books_.size(); ++unit) {
        if (books_[unit].empty())
            books_[unit].push_back({0, work_->units[unit].free, 0, nullptr, work_->units[unit].family});
    }
}

inline GapFiller::Gap GapFiller::first_gap(const Way& way, UnitIndex unit, Time ready, Time setup) {
    const std::vector<Booking>& bookings = books_[unit];
    auto index = static_cast<std::uint32_t>(bookings.size());
    while (index > 1 && bookings[index - 1].start >= ready + way.work) --index;
    for (;; ++index) {
        const Booking& previous = bookings[index - 1];
        Booking own{std::max(ready, previous.end), 0, setup < 0 ? work_->setup(way, previous.family) : setup,
                    &way, way.family};
        own.end = std::min(own.start + own.setup + way.work, kNever);
        const bool is_last = index == bookings.size();
        if (!is_last && own.end > bookings[index].start) continue;
        if (way.calendar != 0) {
            const auto [start, end] =
                work_->calendars[way.calendar].fit(own.start, own.end - own.start, hints_[way.calendar]);
            own.start = start;
            own.end = end;
        }
        if (is_last) return {own, unit, index};
        // The next one may then need a longer set-up.
        const Booking& next = bookings[index];
        if (own.end + std::max<Time>(work_->setup(*next.way, way.family) - next.setup, 0) <= next.start)
            return {own, unit, index};
    }
}

inline void GapFiller::book(const Gap& gap) {
    std::vector<Booking>& bookings = books_[gap.unit];
    gap.index == bookings.size() ? bookings.push_back(gap.booking)
                                 : void(bookings.insert(bookings.begin() + gap.index, gap.booking));
}

GapFiller::Booking GapFiller::book_units(const Way& way, Time ready) {
    if (way.demands.empty()) return {ready, std::min(ready + way.setup + way.work, kNever)};
    for (;;) {
        gaps_.clear();
        for (const Demand& demand : way.demands) {
            const auto taken = std::ssize(gaps_);
            const Time setup = gaps_.empty() ? -1 : gaps_[0].booking.setup;
            for (UnitIndex unit = demand.first; unit < demand.first + demand.count; ++unit)
                gaps_.push_back(first_gap(way, unit, ready, setup));
            effort_ += 4 * std::uint64_t{demand.count};
            std::ranges::partial_sort(gaps_.begin() + taken, gaps_.begin() + taken + demand.amount,
                                      gaps_.end(), {},
                                      [](const Gap& gap) { return std::pair(gap.booking.end, gap.unit); });
            gaps_.resize(taken + demand.amount);
        }
        const auto [soonest, latest] =
            std::ranges::minmax(gaps_, {}, [](const Gap& gap) { return gap.booking.start; });
        ready = latest.booking.start;
        if (soonest.booking.start == ready) break;
    }
    for (const Gap& gap : gaps_) book(gap);
    return gaps_[0].booking;
}

std::span<const Time> GapFiller::fill(const Sequence& sequence, std::uint32_t from) {
    from = std::max(from, static_cast<std::uint32_t>(work_->under_way.size()));
    std::ranges::copy(decoder_->ends(), ends_.begin());
    open_books(sequence, from);
    starts_.clear();
    for (std::uint32_t at = from; at < work_->size(); ++at) {
        const StepId id = sequence.order[at];
        const Step& step = work_->steps[id];
        Time ready = ends_[step.sole_before];
        if (step.is_join) {
            for (const StepId earlier : work_->before[id]) ready = std::max(ready, ends_[earlier]);
        }
        Booking booking{ready, ready};
        if (sequence.ways[id] != kNone) {
            const Way& way = work_->ways[sequence.ways[id]];
            ready = std::max(ready, step.release);
            if (way.only_unit == kNone) {
                booking = book_units(way, ready);
            } else {
                const Gap gap = first_gap(way, way.only_unit, ready, -1);
                book(gap);
                booking = gap.booking;
            }
        }
        ends_[id] = booking.end;
        starts_.emplace_back(booking.start, at);
    }
    effort_ += 6 * starts_.size() + work_->exits.item_count();
    return ends_;
}

void GapFiller::write_order(const Sequence& sequence, std::vector<StepId>& order) {
    std::ranges::sort(starts_);
    order.assign(sequence.order.begin(), sequence.order.end() - std::ssize(starts_));
    for (const auto& [start, position] : starts_) order.push_back(sequence.order[position]);
    effort_ += 8 * starts_.size();
}

}  // namespace tokenrace::core::scheduling
