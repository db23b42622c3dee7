#include "engine/scheduling/traffic.hpp"

#include <tuple>
#include <utility>

namespace tokenrace::core::scheduling {

Traffic::Traffic(const Workload& work, Timetable& table)
    : work_(&work),
      table_(&table),
      onward_(work.size()),
      leaves_(work.size()),
      held_(work.unit_slots),
      first_place_{0} {
    for (const Station& station : work.stations)
        first_place_.push_back(first_place_.back() + (station.places == kNone ? 0 : station.places));
}

void Traffic::clear(std::span<const WayId> ways) {
    table_->clear();
    ways_ = ways;
    where_.assign(work_->size(), kNone);
    is_placed_.assign(work_->size(), 0);
    freed_by_.assign(work_->units.size(), kNone);
    places_.assign(first_place_.back(), {});
    backlogs_.assign(work_->stations.size(), {});
    holders_.clear();
    way_out_after_ = kNone;
    room_.clear();
    for (std::size_t station = 0; station < work_->stations.size(); ++station)
        room_.push_back(static_cast<int>(first_place_[station + 1] - first_place_[station]));
    for (StepId id = 0; id < work_->size(); ++id) {
        onward_[id] = kNone;
        for (const StepId next : work_->after[id]) {
            if (ways[next] == kNone || work_->steps[next].execution != work_->steps[id].execution) continue;
            if (work_->stations[way_of(next).station].places != kNone && !lets_go_before(next))
                onward_[id] = next;
            break;
        }
        if (!waits_in_place(id)) continue;
        const std::uint32_t station = way_of(id).station;
        if (room_[station] > 0)
            places_[first_place_[station] + backlogs_[station].parts].is_taken = true, --room_[station];
        ++backlogs_[station].parts;
    }
}

bool Traffic::lets_go_before(StepId id) const {
    const auto is_piece = [&](StepId other) {
        return ways_[other] != kNone && work_->steps[other].execution == work_->steps[id].execution;
    };
    return work_->steps[id].is_join && !work_->joins_hold &&
           std::ranges::count_if(work_->before[id], is_piece) > 1;
}

bool Traffic::waits_in_place(StepId id) const {
    return work_->steps[id].is_waiting && ways_[id] != kNone &&
           work_->stations[way_of(id).station].places != kNone;
}

// At time 0 a buffer may hold more than fits. A place comes free only once the rest do fit.
void Traffic::leave_backlog(StepId id, Time time) {
    const std::uint32_t station = way_of(id).station;
    Backlog& backlog = backlogs_[station];
    backlog.gone_by = std::max(backlog.gone_by, time);
    if (--backlog.parts >= work_->stations[station].places) return;
    places_[first_place_[station] + backlog.parts] = {backlog.gone_by, id, false};
    ++room_[station];
}

std::uint32_t Traffic::free_place(std::uint32_t station) const {
    std::uint32_t best = kNone;
    if (room_[station] == 0) return best;
    for (std::uint32_t place = first_place_[station]; place < first_place_[station + 1]; ++place) {
        if (places_[place].is_taken || (best != kNone && places_[place].free >= places_[best].free)) continue;
        if (std::ranges::count(evictions_, place, &Eviction::place) == 0) best = place;
    }
    return best;
}

std::optional<Traffic::Access> Traffic::access(UnitIndex unit, StepId id) const {
    Access found{table_->units()[unit], freed_by_[unit]};
    const StepId holder = found.state.last;
    if (holder == kNone || where_[holder] != kOnUnits || onward_[holder] == id) return found;
    const auto moved = std::ranges::find(evictions_, holder, &Eviction::holder);
    const std::uint32_t place = moved != evictions_.end() ? moved->place : free_place(next_station(holder));
    if (place == kNone) return std::nullopt;
    if (moved == evictions_.end()) found.place = place;
    if (places_[place].free > found.state.free) {
        found.state.free = places_[place].free;
        found.cause = places_[place].freed_by;
    }
    return found;
}

std::optional<Slot> Traffic::offer(StepId id) {
    picked_.clear();
    evictions_.clear();
    if (ways_[id] == kNone) {
        Slot slot = table_->ready(id);
        slot.end = slot.start;
        return slot;
    }
    const Way& way = way_of(id);
    Slot slot = table_->released(id);
    if (way.demands.empty()) slot.setup = way.setup;
    for (const Demand& demand : way.demands) {
        for (std::uint32_t taken = 0; taken < demand.amount; ++taken) {
            const bool is_first = picked_.empty();
            std::tuple<Time, bool, Time> least{std::numeric_limits<Time>::max(), true, 0};
            UnitIndex chosen = kNone;
            Access best;
            for (UnitIndex unit = demand.first; unit < demand.first + demand.count; ++unit) {
                if (taken > 0 && std::find(picked_.end() - taken, picked_.end(), unit) != picked_.end())
                    continue;
                const std::optional<Access> found = access(unit, id);
                if (!found) continue;
                const Time setup = is_first ? work_->setup(way, found->state.family) : 0;
                const std::tuple bid{std::max(slot.start, found->state.free) + setup, found->place != kNone,
                                     -found->state.free};
                if (bid >= least) continue;
                least = bid;
                chosen = unit;
                best = *found;
            }
            if (chosen == kNone) return std::nullopt;
            picked_.push_back(chosen);
            if (best.place != kNone) evictions_.push_back({best.state.last, best.place});
            if (is_first) slot.setup = work_->setup(way, best.state.family);
            if (best.state.free < slot.start) continue;
            slot.start = best.state.free;
            slot.rival = best.state.last;
            slot.cause = best.cause;
        }
    }
    table_->fit(way, slot);
    return slot;
}

void Traffic::vacate(StepId holder, Time time, StepId cause) {
    leaves_[holder] = time;
    std::erase(holders_, holder);
    std::uint32_t slot = work_->steps[holder].first_unit;
    for (const Demand& demand : way_of(holder).demands) {
        for (std::uint32_t k = 0; k < demand.amount; ++k, ++slot) {
            table_->units()[held_[slot]].free = time;
            freed_by_[held_[slot]] = cause;
        }
    }
}

void Traffic::place(StepId id, const Slot& slot) {
    is_placed_[id] = 1;
    if (ways_[id] == kNone) return void(table_->ends()[id] = slot.end);
    for (const auto& [holder, index] : evictions_) {
        Place& place = places_[index];
        const Time end = table_->ends()[holder];
        vacate(holder, std::max(end, place.free), place.free > end ? place.freed_by : holder);
        place.is_taken = true;
        --room_[next_station(holder)];
        where_[holder] = index;
    }
    for (const StepId earlier : work_->before[id]) {
        if (onward_[earlier] != id || where_[earlier] == kNone) continue;
        if (where_[earlier] == kOnUnits) {
            vacate(earlier, slot.start, id);
        } else {
            Place& place = places_[where_[earlier]];
            place = {std::max(place.free, slot.start), id, false};
            ++room_[way_of(id).station];
            leaves_[earlier] = std::min(leaves_[earlier], slot.start);
        }
        where_[earlier] = kNone;
    }
    if (waits_in_place(id)) leave_backlog(id, slot.start);
    table_->place(id, way_of(id), slot, picked_);
    std::ranges::copy(picked_, held_.begin() + work_->steps[id].first_unit);
    for (const UnitIndex unit : picked_) freed_by_[unit] = id;
    leaves_[id] = slot.end;
    if (std::exchange(way_out_after_, kNone) == id) {
        holders_ = way_out_;
    } else {
        holders_.push_back(id);
    }
    onward_[id] == kNone || picked_.empty() ? void(std::erase(holders_, id)) : void(where_[id] = kOnUnits);
}

void Traffic::count_units(StepId id, int sign) {
    for (const Demand& demand : way_of(id).demands)
        spare_units_[demand.resource] += sign * static_cast<int>(demand.amount);
}

// Supposes that `id` is done next, if the parts for it are there and its units are free or theirs.
bool Traffic::try_step(StepId id) {
    if (is_placed_[id] != 0 || ways_[id] == kNone) return false;
    for (const StepId earlier : work_->before[id]) {
        if (is_placed_[earlier] == 0 && ways_[earlier] != kNone) return false;
    }
    const auto feeds = [&](StepId holder) { return onward_[holder] == id; };
    const auto exchange = [&](int sign) {
        count_units(id, -sign);
        for (const StepId holder : moving_) {
            if (feeds(holder)) count_units(holder, sign);
        }
    };
    exchange(1);
    const auto is_short = [&](const Demand& demand) { return spare_units_[demand.resource] < 0; };
    if (std::ranges::any_of(way_of(id).demands, is_short)) return exchange(-1), false;
    std::erase_if(moving_, feeds);
    moving_.push_back(id);
    is_placed_[id] = 1;
    supposed_.push_back(id);
    return true;
}

// Takes those of `moving_` off their units that have somewhere to go. True when none is left.
bool Traffic::park_parts() {
    std::erase_if(moving_, [&](StepId holder) {
        if (onward_[holder] != kNone && !way_of(holder).demands.empty()) {
            if (spare_room_[next_station(holder)] == 0) return false;
            --spare_room_[next_station(holder)];
            parked_.push_back(next_station(holder));
        }
        count_units(holder, 1);
        return true;
    });
    return moving_.empty();
}

// Moves one execution on until it holds no unit. Changes nothing if it cannot.
bool Traffic::clear_execution(std::uint32_t execution) {
    const auto belongs = [&](StepId id) { return work_->steps[id].execution == execution; };
    moving_.clear();
    parked_.clear();
    std::ranges::copy_if(blocked_, std::back_inserter(moving_), belongs);
    const std::size_t supposed = supposed_.size();
    const auto advance = [&] {
        if (!work_->has_forks) return try_step(onward_[moving_[0]]);
        for (StepId id = work_->executions[execution].first; id < work_->executions[execution].last; ++id) {
            if (try_step(id)) return true;
        }
        return false;
    };
    while (!park_parts() && advance()) {
    }
    if (moving_.empty()) {
        std::ranges::copy_if(blocked_, std::back_inserter(cleared_), belongs);
        std::erase_if(blocked_, belongs);
        return true;
    }

    for (const StepId id : moving_) count_units(id, 1);
    for (const StepId id : blocked_) {
        if (belongs(id)) count_units(id, -1);
    }
    for (const std::uint32_t station : parked_) ++spare_room_[station];
    for (; supposed_.size() > supposed; supposed_.pop_back()) is_placed_[supposed_.back()] = 0;
    return false;
}

bool Traffic::is_safe(StepId id) {
    if (ways_[id] == kNone || (onward_[id] == kNone && evictions_.empty())) return true;
    spare_room_ = room_;
    spare_units_.clear();
    for (const Station& station : work_->stations)
        spare_units_.push_back(static_cast<int>(station.unit_count));
    for (const Eviction& eviction : evictions_) --spare_room_[next_station(eviction.holder)];
    for (const StepId earlier : work_->before[id]) {
        if (onward_[earlier] == id && where_[earlier] < kOnUnits) ++spare_room_[way_of(id).station];
    }
    // Parts are tried in the order that last cleared them, so the first step of that way is always found
    // safe.
    blocked_.clear();
    cleared_.clear();
    bool is_listed = false;
    for (const StepId holder : holders_) {
        if (onward_[holder] == id && !std::exchange(is_listed, true)) blocked_.push_back(id);
        if (onward_[holder] != id && std::ranges::count(evictions_, holder, &Eviction::holder) == 0)
            blocked_.push_back(holder);
    }
    if (!is_listed) blocked_.push_back(id);
    for (const StepId holder : blocked_) count_units(holder, -1);
    supposed_.assign(1, id);
    is_placed_[id] = 1;
    for (bool has_moved = true; has_moved;) {
        has_moved = false;
        for (std::size_t k = 0; k < blocked_.size();) {
            const bool is_cleared = clear_execution(work_->steps[blocked_[k]].execution);
            has_moved = has_moved || is_cleared;
            if (!is_cleared) ++k;
        }
    }
    for (const StepId step : supposed_) is_placed_[step] = 0;
    if (!blocked_.empty()) return false;
    way_out_.swap(cleared_);
    way_out_after_ = id;
    return true;
}

}  // namespace tokenrace::core::scheduling
