// A timetable for a shop in which finished parts can block their resources.
#pragma once

#include <optional>

#include "engine/scheduling/timetable.hpp"

namespace tokenrace::core::scheduling {

/// A part stays on its units until its next step starts. Only when another step wants them does it move to a
/// place in the buffer. So whether a step can be placed depends on those placed before, and not on their
/// times.
class Traffic {
public:
    Traffic(const Workload& work, Timetable& table);

    /// Starts afresh. `ways`, by step, must stay as they are until the next call.
    void clear(std::span<const WayId> ways);

    /// As `Timetable::offer`. Nothing while parts that cannot move hold its units.
    [[nodiscard]] std::optional<Slot> offer(StepId id);
    /// Whether all parts could still get off their units, one at a time, if the last offer were taken.
    /// A few states that lead on are refused, and with joins a few dead ends pass.
    [[nodiscard]] bool is_safe(StepId id);
    /// Takes the last offer.
    void place(StepId id, const Slot& slot);

    [[nodiscard]] std::span<const UnitIndex> picked() const { return picked_; }
    /// By step: when its part gives back its units. Valid once all are placed.
    [[nodiscard]] std::span<const Time> leaves() const { return leaves_; }
    /// The step for which the part of `id` then waits, in front of a station with few places; or kNone.
    [[nodiscard]] StepId onward(StepId id) const { return onward_[id]; }

private:
    struct Place {
        Time free = 0;
        StepId freed_by = kNone;
        bool is_taken = false;
    };
    /// The parts that have been in a buffer since time 0.
    struct Backlog {
        std::uint32_t parts = 0;
        Time gone_by = 0;  // those that have left
    };
    struct Eviction {
        StepId holder;
        std::uint32_t place;
    };
    /// When a unit can be had, and what that takes.
    struct Access {
        UnitState state;
        StepId cause = kNone;
        std::uint32_t place = kNone;  // for its holder, if that must move
    };
    static constexpr std::uint32_t kOnUnits = kNone - 1;

    [[nodiscard]] const Way& way_of(StepId id) const { return work_->ways[ways_[id]]; }
    [[nodiscard]] std::uint32_t next_station(StepId id) const { return way_of(onward_[id]).station; }
    [[nodiscard]] std::uint32_t free_place(std::uint32_t station) const;
    [[nodiscard]] std::optional<Access> access(UnitIndex unit, StepId id) const;
    [[nodiscard]] bool lets_go_before(StepId id) const;
    [[nodiscard]] bool waits_in_place(StepId id) const;
    void leave_backlog(StepId id, Time time);
    void vacate(StepId holder, Time time, StepId cause);

    // The check of safety, on counts.
    void count_units(StepId id, int sign);
    [[nodiscard]] bool try_step(StepId id);
    [[nodiscard]] bool park_parts();
    [[nodiscard]] bool clear_execution(std::uint32_t execution);

    const Workload* work_;
    Timetable* table_;
    std::span<const WayId> ways_;
    std::vector<StepId> onward_;
    std::vector<std::uint32_t> where_;  // by step: a place, kOnUnits, or kNone when its part takes up nothing
    std::vector<std::uint8_t> is_placed_;
    std::vector<Time> leaves_;
    std::vector<UnitIndex> held_;             // the units of all steps
    std::vector<StepId> freed_by_;            // by unit
    std::vector<Place> places_;               // of all stations
    std::vector<std::uint32_t> first_place_;  // by station, and then the end
    std::vector<int> room_;                   // by station: places not taken
    std::vector<Backlog> backlogs_;           // by station
    std::vector<StepId> holders_;             // those on their units
    std::vector<UnitIndex> picked_;
    std::vector<Eviction> evictions_;

    std::vector<int> spare_units_, spare_room_;  // by station
    std::vector<StepId> blocked_, moving_, supposed_, cleared_;
    std::vector<StepId> way_out_;  // `cleared_` of the last step that was safe
    StepId way_out_after_ = kNone;
    std::vector<std::uint32_t> parked_;
};

}  // namespace tokenrace::core::scheduling
