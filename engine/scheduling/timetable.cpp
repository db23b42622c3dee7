#include "engine/scheduling/timetable.hpp"

namespace tokenrace::core::scheduling {

Timetable::Timetable(const Workload& work)
    : work_(&work), ends_(work.size() + 1), units_(work.units), hints_(work.calendars.size()) {}

void Timetable::clear() {
    units_ = work_->units;
}

void Timetable::pick_units(const Way& way, Slot& slot) {
    picked_.clear();
    if (way.demands.empty()) slot.setup = way.setup;
    for (const Demand& demand : way.demands) {
        const bool is_first = picked_.empty();
        const auto setup_of = [&](UnitId unit) {
            return is_first ? work_->setup(way, units_[unit].family) : 0;
        };
        const auto bid_of = [&](UnitId unit) {
            const Time free = units_[unit].free;
            return Bid{std::max(free, slot.start) + setup_of(unit), -free, unit};
        };
        const auto take = [&](UnitId unit) {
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
