#include "engine/scheduling/timetable.hpp"

namespace tokenrace::core::scheduling {

Timetable::Timetable(const Workload& work)
    : work_(&work), ends_(work.size() + 1), units_(work.units), hints_(work.calendars.size()) {}

void Timetable::clear() {
    units_ = work_->units;
}

void Timetable::append_all(std::span<const StepId> steps, std::span<const WayId> ways) {
    const Step* const all_steps = work_->steps.data();
    const Way* const all_ways = work_->ways.data();
    Time* const ends = ends_.data();
    UnitState* const units = units_.data();
    for (const StepId id : steps) {
        const Step& step = all_steps[id];
        if (ways[id] == kNone || step.is_join || all_ways[ways[id]].only_unit == kNone) {
            append(id, ways[id]);
            continue;
        }
        const Way& way = all_ways[ways[id]];
        UnitState& unit = units[way.only_unit];
        const Time start = std::max(std::max(ends[step.sole_before], step.release), unit.free);
        const Time length =
            way.work + (way.changeover_count > 0 ? work_->setup(way, unit.family)
                                                 : way.setup * (unit.family != way.family ? 1 : 0));
        const Time end = way.calendar == 0 ? std::min(start + length, kNever)
                                           : work_->calendars[way.calendar]
                                                 .fit(start, std::min(length, kNever), hints_[way.calendar])
                                                 .to;
        ends[id] = end;
        unit = {end, way.family, id};
    }
}

void Timetable::pick_units(const Way& way, Slot& slot) {
    picked_.clear();
    if (way.demands.empty()) slot.setup = way.setup;
    for (const Demand& demand : way.demands) {
        const bool is_first = picked_.empty();
        const auto setup_of = [&](UnitIndex unit) {
            return is_first ? work_->setup(way, units_[unit].family) : 0;
        };
        const auto bid_of = [&](UnitIndex unit) {
            const Time free = units_[unit].free;
            return Bid{std::max(free, slot.start) + setup_of(unit), -free, unit};
        };
        const auto take = [&](UnitIndex unit) {
            if (picked_.empty()) slot.setup = setup_of(unit);
            picked_.push_back(unit);
            wait_for(units_[unit], slot);
        };
        if (demand.amount == 1) {
            Bid best = bid_of(demand.first);
            for (std::uint32_t k = 1; k < demand.count; ++k) best = std::min(best, bid_of(demand.first + k));
            take(best.unit);
            continue;
        }
        bids_.clear();
        for (std::uint32_t k = 0; k < demand.count; ++k) bids_.push_back(bid_of(demand.first + k));
        std::ranges::partial_sort(bids_, bids_.begin() + demand.amount);
        for (std::uint32_t k = 0; k < demand.amount; ++k) take(bids_[k].unit);
    }
}

}  // namespace tokenrace::core::scheduling
