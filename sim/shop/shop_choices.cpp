// What may start in a shop's run, and what is left to wait for.
#include <cassert>

#include "sim/shop/shop_run.hpp"

namespace tokenrace::core {

bool ShopRun::is_up(const ShopPart& part) const {
    for (ShopIndex unit = part.first_unit; unit != kNoShopIndex; unit = state_.units[unit].next_held) {
        if (state_.units[unit].is_down || state_.units[unit].partner != kNoShopIndex) return false;
    }
    return true;
}

bool ShopRun::has_needs(ShopIndex way, ShopIndex part) const {
    for (const auto [resource, amount] : plant_->needs(way)) {
        std::int64_t at_hand = idle_units(resource);
        for (ShopIndex unit = state_.parts[part].first_unit; unit != kNoShopIndex;
             unit = state_.units[unit].next_held)
            at_hand +=
                shop_->resource_of[unit] == resource && state_.units[unit].use == UnitUse::blocked ? 1 : 0;
        if (at_hand < amount) return false;
    }
    return true;
}

ShopIndex ShopRun::part_for(ShopIndex way) const {
    const CompiledShop::Way& of = shop_->ways[way];
    ShopIndex part = state_.steps[of.step].first;
    if (!plant_->can_block || !shop_->steps[of.step].needs_place) {
        if (part == kNoShopIndex) return part;
        const bool can =
            plant_->queues[of.queue].needs_only_one ? idle_units(of.queue) > 0 : has_needs(way, part);
        return can ? part : kNoShopIndex;
    }
    while (part != kNoShopIndex && !(is_up(state_.parts[part]) && has_needs(way, part)))
        part = state_.parts[part].next;
    return part;
}

bool ShopRun::may_choose(ShopIndex queue) const {
    if (state_.queues[queue].ways == 0) return false;
    if (can_all_start(queue)) return idle_units(queue) > 0;
    for (const auto [resource, amount] : plant_->common_needs[queue]) {
        if (std::int64_t{idle_units(resource)} + state_.queues[resource].blocked < amount) return false;
    }
    if (queue == shop_->no_resource() || idle_units(queue) > 0) return true;
    // Only a part that holds one of its units can start here.
    const CompiledShop::Resource& resource = shop_->resources[queue];
    for (const ShopUnit& unit : std::span(state_.units).subspan(resource.first_unit, resource.units)) {
        if (unit.use != UnitUse::blocked) continue;
        for (const ShopIndex way : shop_->exits[state_.parts[unit.part].step]) {
            if (shop_->ways[way].queue == queue) return true;
        }
    }
    return false;
}

Choice ShopRun::first_startable(ShopIndex queue) const {
    return find_waiting(queue, [&](ShopIndex way) { return can_start(way); });
}

Time ShopRun::mean_setup(ShopIndex way) const {
    const CompiledShop::Way& of = shop_->ways[way];
    if (of.queue == shop_->no_resource()) return plant_->mean_setup(way, kNoShopIndex);
    if (!shop_->resources[of.queue].has_setups) return 0;
    const ShopIndex part = plant_->can_block ? part_for(way) : kNoShopIndex;
    ShopIndex unit = part == kNoShopIndex ? kNoShopIndex : state_.parts[part].first_unit;
    while (unit != kNoShopIndex && shop_->resource_of[unit] != of.queue) unit = state_.units[unit].next_held;
    if (unit == kNoShopIndex) unit = unit_to_set_up(way);
    return plant_->mean_setup(way, unit == kNoShopIndex ? kNoShopIndex : state_.units[unit].family);
}

std::span<const Choice> ShopRun::choices() {
    choices_.clear();
    for (ShopIndex queue = 0; !state_.outcome && queue < state_.queues.size(); ++queue) {
        if (!may_choose(queue)) continue;
        find_waiting(queue, [&](ShopIndex way) {
            if (can_start(way)) choices_.push_back(way);
            return false;
        });
    }
    std::ranges::sort(choices_);
    return choices_;
}

Choice ShopRun::advice() {
    const auto pick = [&](ShopIndex queue, bool must) {
        return !may_choose(queue) ? kWait
               : picks_           ? policy_->pick(*this, queue, must).way
                                  : first_startable(queue);
    };
    const std::uint64_t* const bits = state_.bits.data();
    for (ShopIndex queue = plant_->awake.first(bits); queue != kNoShopIndex;
         queue = plant_->awake.after(bits, queue)) {
        if (const Choice way = pick(queue, false); way != kWait) return way;
    }
    if (may_wait()) return kWait;
    for (ShopIndex queue = 0; queue < state_.queues.size(); ++queue) {
        if (const Choice way = pick(queue, true); way != kWait) return way;
    }
    return choices().empty() ? kWait : choices_.front();
}

void ShopRun::choose(Choice choice) {
    if (choice != kWait) {
        follow(shop_->ways[choice].queue, {choice});
        if (state_.firings >= options_.max_firings && !state_.outcome) state_.outcome = Outcome::cut_off;
        return;
    }
    for (ShopIndex queue = 0; queue < state_.queues.size(); ++queue) {
        if (may_choose(queue)) hold(queue, 0);
    }
}

bool ShopRun::may_wait() const {
    return !state_.outcome && has_prospect();
}

bool ShopRun::can_recover(ShopIndex index) const {
    const ShopUnit& unit = state_.units[index];
    const ShopIndex resource = shop_->resource_of[index];
    if (unit.is_down && unit.clock.length >= kBeyondRuns && !options_.is_told)
        return false;  // it has no repair time
    const ShopIndex crew = unit.is_down                   ? plant_->queues[resource].crew
                           : unit.partner != kNoShopIndex ? resource
                                                          : kNoShopIndex;
    if (crew == kNoShopIndex) return true;
    const CompiledShop::Resource& repairers = shop_->resources[crew];
    if (shop_->calendars[repairers.calendar].next_on(now()) == kNever) return false;
    return unit.partner != kNoShopIndex ||
           std::ranges::any_of(
               std::span(state_.units).subspan(repairers.first_unit, repairers.units),
               [&](const ShopUnit& other) { return other.part == kNoShopIndex || other.part == unit.part; });
}

bool ShopRun::can_recover(const ShopPart& part) const {
    for (ShopIndex unit = part.first_unit; unit != kNoShopIndex; unit = state_.units[unit].next_held) {
        if (!can_recover(unit)) return false;
    }
    return true;
}

/// Whether repairs and shifts alone will let `part` start `way`, or take a place in front of it.
bool ShopRun::can_start_later(ShopIndex way, const ShopPart& part) const {
    const ShopIndex queue = shop_->ways[way].queue;
    if (!can_recover(part)) return false;
    if (part.is_blocked && state_.queues[queue].places > 0) return true;
    if (shop_->calendars[shop_->ways[way].calendar].next_on(now()) == kNever) return false;
    for (auto [resource, wanted] : plant_->needs(way)) {
        const CompiledShop::Resource& of = shop_->resources[resource];
        for (ShopIndex unit = of.first_unit; wanted > 0 && unit < of.first_unit + of.units; ++unit) {
            const ShopIndex holder = state_.units[unit].part;
            if ((holder == kNoShopIndex || &state_.parts[holder] == &part) && can_recover(unit)) --wanted;
        }
        if (wanted > 0) return false;
    }
    return true;
}

/// An arrival that would only queue behind another is no news.
bool ShopRun::has_news_to_come() const {
    return state_.released < plant_->by_release.size() ||
           std::ranges::any_of(plant_->arriving,
                               [&](ShopIndex job) {
                                   const ShopJobState& counts = state_.jobs[job];
                                   return counts.supply > 0 && !counts.is_offered &&
                                          counts.begun - counts.finished < shop_->jobs[job].lot_size;
                               }) ||
           (picks_ &&
            std::ranges::any_of(state_.queues, [&](const ShopQueue& queue) { return queue.alarm > now(); }));
}

/// Whether something can end, come, or become able to start, if nothing starts now.
bool ShopRun::has_prospect() const {
    if (has_news_to_come()) return true;
    for (ShopIndex index = 0; state_.under_way > 0 && index < state_.parts.size(); ++index) {
        const ShopPart& part = state_.parts[index];
        if (part.is_under_way() && can_recover(part) &&
            shop_->calendars[shop_->ways[part.way].calendar].next_on(now()) != kNever)
            return true;
    }
    const auto is_to_come = [&](ShopIndex way) {
        if (can_start(way)) return false;
        for (ShopIndex part = first_part(way); part != kNoShopIndex; part = state_.parts[part].next) {
            if (can_start_later(way, state_.parts[part])) return true;
            if (!shop_->steps[shop_->ways[way].step].needs_place) break;
        }
        return false;
    };
    for (ShopIndex queue = 0; queue < state_.queues.size(); ++queue) {
        if (find_waiting(queue, is_to_come) != kWait) return true;
    }
    return false;
}

/// False when nothing can start.
bool ShopRun::force_start() {
    Choice first = kWait;
    for (ShopIndex queue = 0; queue < state_.queues.size(); ++queue) {
        const Choice any = may_choose(queue) ? first_startable(queue) : kWait;
        if (any == kWait) continue;
        const Choice wanted = policy_->pick(*this, queue, true).way;
        first = wanted != kWait ? wanted : std::min(first, any);
        if (wanted != kWait) break;
    }
    if (first == kWait) return false;
    follow(shop_->ways[first].queue, {first});
    for (ShopIndex queue = 0; queue < state_.queues.size(); ++queue) wake(queue);
    // The queues are to choose at this instant still, which takes an event.
    add_loose({now(), LooseEvent::Kind::alarm, 0});
    return true;
}

/// Nothing is under way, and every queue has had its say.
void ShopRun::end_standstill() {
    if (!state_.outcome && !has_prospect() && !force_start()) state_.outcome = Outcome::deadlock;
}

}  // namespace tokenrace::core
