// Gives steps their units and times, one after another, each as early as it can be.
#pragma once

#include <algorithm>

#include "engine/scheduling/workload.hpp"

namespace tokenrace::core::scheduling {

struct Slot {
    Time start = 0, setup = 0;
    Time end = 0;          ///< kNever when its resources close for good too soon.
    StepId cause = kNone;  ///< The step that it waited for last, if any.
    StepId rival = kNone;  ///< If it waited for a unit: the step that had it.
};

/// A step goes after all that its units have been given, so it never fills a gap.
class Timetable {
public:
    explicit Timetable(const Workload& work);

    void clear();

    /// When the steps before `id` have ended, as a slot of no length.
    [[nodiscard]] Slot ready(StepId id) const {
        const Step& step = work_->steps[id];
        Slot slot{ends_[step.sole_before], 0, 0, step.sole_before};
        if (step.is_join) {
            for (const StepId other : work_->before[id]) {
                if (ends_[other] > slot.start) slot = {ends_[other], 0, 0, other};
            }
        }
        if (slot.cause == work_->size()) slot.cause = kNone;
        return slot;
    }
    [[nodiscard]] Slot released(StepId id) const {
        const Slot slot = ready(id);
        const Time release = work_->steps[id].release;
        return release > slot.start ? Slot{release} : slot;
    }

    /// The slot that `id` would get next. Of a pool it takes the unit that is set up soonest, and among those
    /// the one that has been idle least. `picked` then lists the units.
    [[nodiscard]] Slot offer(StepId id, const Way& way) {
        Slot slot = released(id);
        if (way.only_unit == kNone) {
            pick_units(way, slot);
        } else {
            wait_for(units_[way.only_unit], slot);
            slot.setup = work_->setup(way, units_[way.only_unit].family);
        }
        fit(way, slot);
        return slot;
    }
    [[nodiscard]] std::span<const UnitIndex> picked(const Way& way) const {
        return way.only_unit == kNone ? std::span(picked_) : std::span(&way.only_unit, 1);
    }

    /// `units` are in the order of the way's demands.
    void place(StepId id, const Way& way, const Slot& slot, std::span<const UnitIndex> units) {
        ends_[id] = slot.end;
        if (way.only_unit != kNone) return void(units_[way.only_unit] = {slot.end, way.family, id});
        for (const UnitIndex unit : units) units_[unit] = {slot.end, way.family, id};
    }

    /// Places `id` in the way given, or lets time pass through it if that is kNone.
    Slot append(StepId id, WayId way_id) {
        if (way_id == kNone) {
            Slot slot = ready(id);
            ends_[id] = slot.end = slot.start;
            return slot;
        }
        const Way& way = work_->ways[way_id];
        const Slot slot = offer(id, way);
        place(id, way, slot, picked_);
        return slot;
    }

    /// The same for many steps, when only their ends are wanted. Most of the search's time is spent here.
    void append_all(std::span<const StepId> steps, std::span<const WayId> ways);

    static void wait_for(const UnitState& unit, Slot& slot) {
        if (unit.free < slot.start) return;
        slot.start = unit.free;
        slot.cause = slot.rival = unit.last;
    }

    /// Moves the start into open hours, and sets the end.
    void fit(const Way& way, Slot& slot) {
        if (way.calendar == 0) return void(slot.end = std::min(slot.start + slot.setup + way.work, kNever));
        const auto [start, end] = work_->calendars[way.calendar].fit(
            slot.start, std::min(slot.setup + way.work, kNever), hints_[way.calendar]);
        slot.start = start;
        slot.end = end;
    }

    [[nodiscard]] std::span<Time> ends() { return ends_; }
    [[nodiscard]] std::span<UnitState> units() { return units_; }

private:
    struct Bid {
        Time set_up, idle;
        UnitIndex unit;
        friend auto operator<=>(const Bid&, const Bid&) = default;
    };

    void pick_units(const Way& way, Slot& slot);

    const Workload* work_;
    std::vector<Time> ends_;  // by step, and then 0 for none
    std::vector<UnitState> units_;
    std::vector<UnitIndex> picked_;
    std::vector<Bid> bids_;
    std::vector<std::uint32_t> hints_;  // by calendar
};

}  // namespace tokenrace::core::scheduling
