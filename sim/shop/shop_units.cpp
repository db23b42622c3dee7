// The units of a shop's run: who holds them, their failures, their crews and their shifts.
#include <cassert>

#include "sim/shop/shop_lists.hpp"
#include "sim/shop/shop_luck.hpp"

namespace tokenrace::core {

/// The first if `after` is kNoShopIndex.
ShopIndex ShopRun::next_idle(ShopIndex resource, ShopIndex after) const {
    const CompiledShop::Resource& of = shop_->resources[resource];
    if (of.units <= 1)
        return after == kNoShopIndex && idle_units(resource) > 0 ? of.first_unit : kNoShopIndex;
    const BitRow& row = plant_->queues[resource].idle;
    const ShopIndex found = after == kNoShopIndex ? row.first(state_.bits.data())
                                                  : row.after(state_.bits.data(), after - of.first_unit);
    return found == kNoShopIndex ? found : of.first_unit + found;
}

/// The first of the idle units with the shortest set-up.
ShopIndex ShopRun::unit_to_set_up(ShopIndex way) const {
    const ShopIndex resource = shop_->ways[way].queue;
    ShopIndex best = next_idle(resource, kNoShopIndex);
    if (!shop_->resources[resource].has_setups || idle_units(resource) < 2) return best;
    Time least = kNever;
    for (ShopIndex unit = best; unit != kNoShopIndex && least > 0; unit = next_idle(resource, unit)) {
        const Time setup = plant_->mean_setup(way, state_.units[unit].family);
        if (setup < least) best = unit;
        least = std::min(least, setup);
    }
    return best;
}

/// Work that is under way at time 0 may be off shift, or on a unit that is down if no other is free.
ShopIndex ShopRun::unit_for_running(ShopIndex resource) const {
    const CompiledShop::Resource& of = shop_->resources[resource];
    ShopIndex found = kNoShopIndex;
    for (ShopIndex unit = of.first_unit; unit < of.first_unit + of.units; ++unit) {
        if (state_.units[unit].part != kNoShopIndex) continue;
        if (!state_.units[unit].is_down) return unit;
        found = std::min(found, unit);
    }
    return found;
}

/// Gives the part the units of its way. It keeps those that it holds and needs again.
void ShopRun::take_units(ShopIndex index, bool is_given) {
    ShopPart& part = state_.parts[index];
    ShopIndex old = std::exchange(part.first_unit, kNoShopIndex);
    ShopIndex* end = &part.first_unit;
    part.family_before = kNoShopIndex;
    const auto take = [&](ShopIndex taken) {
        ShopUnit& unit = state_.units[taken];
        if (end == &part.first_unit) part.family_before = unit.family;
        unit.family = shop_->ways[part.way].family;
        unit.part = index;
        unit.next_held = kNoShopIndex;
        *std::exchange(end, &unit.next_held) = taken;
    };
    for (auto [resource, wanted] : plant_->needs(part.way)) {
        for (ShopIndex* link = &old; *link != kNoShopIndex && wanted > 0;) {
            if (shop_->resource_of[*link] == resource) {
                take(std::exchange(*link, state_.units[*link].next_held));
                --wanted;
            } else {
                link = &state_.units[*link].next_held;
            }
        }
        for (ShopIndex idle = kNoShopIndex; wanted > 0; --wanted) {
            if (is_given || end == &part.first_unit) {
                take(is_given ? unit_for_running(resource) : unit_to_set_up(part.way));
                continue;
            }
            idle = next_idle(resource, idle);
            if (state_.units[idle].part != kNoShopIndex) idle = next_idle(resource, idle);  // the one set up
            take(idle);
        }
    }
    let_go(old);
}

void ShopRun::let_go(ShopIndex first_unit) {
    for (ShopIndex unit = first_unit; unit != kNoShopIndex;) {
        tell(Event::release, unit);
        state_.units[unit].part = kNoShopIndex;
        refresh_unit(unit);
        unit = std::exchange(state_.units[unit].next_held, kNoShopIndex);
    }
}

void ShopRun::change_use(ShopIndex index, UnitUse use) {
    ShopUnit& unit = state_.units[index];
    const ShopIndex resource = shop_->resource_of[index];
    const CompiledShop::Resource& of = shop_->resources[resource];
    ShopQueue& queue = state_.queues[resource];
    if (of.units > 1 && (use == UnitUse::idle || unit.use == UnitUse::idle)) {
        const BitRow& row = plant_->queues[resource].idle;
        use == UnitUse::idle ? row.set(state_.bits.data(), index - of.first_unit)
                             : row.clear(state_.bits.data(), index - of.first_unit);
        use == UnitUse::idle ? ++queue.idle : --queue.idle;
    }
    queue.blocked += (use == UnitUse::blocked ? 1 : 0) - (unit.use == UnitUse::blocked ? 1 : 0);
    unit.turn_to(use, now());
    if (use == UnitUse::idle || use == UnitUse::blocked) {
        wake(resource);
        for (const ShopIndex other : plant_->dependents[resource]) wake(other);
    }
    if (queue.broken.first != kNoShopIndex) state_.are_crews_due = true;
    tell(Event::use, index);
}

/// A unit's timer also serves the part whose first unit it is.
Time ShopRun::unit_due(ShopIndex index) const {
    const ShopUnit& unit = state_.units[index];
    if (unit.part == kNoShopIndex || state_.parts[unit.part].first_unit != index) return unit.clock.due;
    const ShopPart& part = state_.parts[unit.part];
    return std::min({unit.clock.due, part.clock.due, part.own.due});
}

/// Brings the unit's use, clock and timer in line with its shift, its state and its part.
void ShopRun::refresh_unit(ShopIndex index) {
    ShopUnit& unit = state_.units[index];
    const ShopIndex resource = shop_->resource_of[index];
    const ShopPlant::Queue& of = plant_->queues[resource];
    const bool is_on = is_on_shift(resource);
    UnitUse use = UnitUse::idle;
    if (!is_on || unit.is_down || unit.partner != kNoShopIndex) {
        use = !is_on ? UnitUse::off_shift : unit.is_down ? UnitUse::down : UnitUse::work;
    } else if (unit.part != kNoShopIndex) {
        const ShopPart& part = state_.parts[unit.part];
        use = !part.is_under_way()         ? UnitUse::blocked
              : !part.clock.is_running()   ? UnitUse::stopped
              : part.phase == Phase::setup ? UnitUse::setup
                                           : UnitUse::work;
    }
    if (use != unit.use) change_use(index, use);
    const bool is_repaired =
        of.crew == kNoShopIndex || (unit.partner != kNoShopIndex && is_on_shift(of.crew));
    const bool wears = is_on && (!of.fails_busy || use == UnitUse::work || use == UnitUse::setup);
    unit.clock.run_if(unit.is_down ? is_repaired : wears, now());
    if (const Time due = unit_due(index); due != state_.timers.due(index)) state_.timers.set(index, due);
}

void ShopRun::refresh_part(ShopIndex index) {
    ShopPart& part = state_.parts[index];
    if (part.is_under_way()) {
        const CompiledShop::Way& way = shop_->ways[part.way];
        const bool is_on = way.calendar == 0 ||
                           std::ranges::all_of(plant_->needs(part.way),
                                               [&](ResourceNeed need) { return is_on_shift(need.resource); });
        part.clock.run_if(is_on && !part.is_interrupted && is_up(part), now());
        if (way.can_stop) part.own.run_if(is_on || part.is_interrupted, now());
        if (part.first_unit == kNoShopIndex)
            add_loose({std::min(part.clock.due, part.own.due), LooseEvent::Kind::part, index});
    }
    for (ShopIndex unit = part.first_unit; unit != kNoShopIndex; unit = state_.units[unit].next_held)
        refresh_unit(unit);
}

void ShopRun::refresh_with_part(ShopIndex unit) {
    state_.units[unit].part == kNoShopIndex ? refresh_unit(unit) : refresh_part(state_.units[unit].part);
}

void ShopRun::unit_event(ShopIndex index) {
    const ShopUnit& unit = state_.units[index];
    if (unit.part != kNoShopIndex) {
        const ShopPart& part = state_.parts[unit.part];
        if (part.clock.due == now() || part.own.due == now()) return part_event(unit.part);
    }
    assert(unit.clock.due == now());
    state_.has_deviated = true;
    unit.is_down ? repair(index) : fail(index);
}

void ShopRun::fail(ShopIndex index) {
    ShopUnit& unit = state_.units[index];
    unit.is_down = true;
    unit.clock.wind(draw(law_of_unit(index), unit.luck));
    tell(Event::failure, index);
    call_crew(index);
    if (unit.part != kNoShopIndex) lose_work(unit.part);
    refresh_with_part(index);
}

void ShopRun::call_crew(ShopIndex unit) {
    const ShopIndex crew = plant_->queues[shop_->resource_of[unit]].crew;
    if (crew == kNoShopIndex) return;
    append_to(state_.queues[crew].broken, state_.units, &ShopUnit::next_broken, unit);
    state_.are_crews_due = true;
}

void ShopRun::repair(ShopIndex index) {
    ShopUnit& unit = state_.units[index];
    unit.is_down = false;
    unit.clock.wind(draw(law_of_unit(index), unit.luck));
    tell(Event::repair, index);
    if (const ShopIndex repairer = std::exchange(unit.partner, kNoShopIndex); repairer != kNoShopIndex) {
        state_.units[repairer].partner = kNoShopIndex;
        refresh_unit(repairer);
        state_.are_crews_due = true;
    }
    refresh_with_part(index);
    const ShopIndex part = unit.part;
    if (part == kNoShopIndex || !state_.parts[part].is_blocked) return;
    wake_ways(state_.parts[part].step);
    seek_place(part);
}

/// A unit of the crew that the same part holds would otherwise wait for its own help.
ShopIndex ShopRun::own_repairer(ShopIndex broken, ShopIndex crew) const {
    const ShopIndex part = state_.units[broken].part;
    ShopIndex unit = part == kNoShopIndex ? kNoShopIndex : state_.parts[part].first_unit;
    while (unit != kNoShopIndex &&
           (shop_->resource_of[unit] != crew || state_.units[unit].partner != kNoShopIndex))
        unit = state_.units[unit].next_held;
    return unit;
}

void ShopRun::serve_crews() {
    for (const ShopIndex crew : plant_->crews) {
        ShopList& broken = state_.queues[crew].broken;
        const bool also_works = !shop_->queues[crew].empty() || !plant_->dependents[crew].empty();
        for (ShopIndex unit = is_on_shift(crew) ? broken.first : kNoShopIndex; unit != kNoShopIndex;) {
            const ShopIndex next = state_.units[unit].next_broken;
            ShopIndex repairer = also_works ? own_repairer(unit, crew) : kNoShopIndex;
            if (repairer == kNoShopIndex) repairer = next_idle(crew, kNoShopIndex);
            if (repairer == kNoShopIndex && !also_works) break;
            if (repairer != kNoShopIndex) {
                remove_from(broken, state_.units, &ShopUnit::next_broken, unit);
                state_.units[unit].partner = repairer;
                state_.units[repairer].partner = unit;
                refresh_unit(repairer);
                refresh_unit(unit);
            }
            unit = next;
        }
    }
    state_.are_crews_due = false;
}

void ShopRun::change_shift(ShopIndex calendar) {
    const bool is_off = (state_.is_off[calendar] ^= 1) != 0;
    const WorkCalendar& hours = shop_->calendars[calendar];
    state_.timers.set(state_.units.size() + calendar, is_off ? hours.next_on(now()) : hours.next_off(now()));
    for (const ShopIndex resource : plant_->calendar_users[calendar]) {
        const CompiledShop::Resource& of = shop_->resources[resource];
        for (ShopIndex unit = of.first_unit; unit < of.first_unit + of.units; ++unit) {
            refresh_with_part(unit);
            if (state_.units[unit].partner != kNoShopIndex) refresh_unit(state_.units[unit].partner);
        }
    }
}

void ShopRun::tell_failure(ShopIndex unit) {
    assert(options_.is_told && !state_.units[unit].is_down);
    fail(unit);
    serve_crews();
    wake_held();
}

void ShopRun::tell_repair(ShopIndex unit) {
    assert(options_.is_told && state_.units[unit].is_down);
    const ShopIndex crew = plant_->queues[shop_->resource_of[unit]].crew;
    if (crew != kNoShopIndex && state_.units[unit].partner == kNoShopIndex)
        remove_from(state_.queues[crew].broken, state_.units, &ShopUnit::next_broken, unit);
    repair(unit);
    serve_crews();
    wake_held();
}

}  // namespace tokenrace::core
