// The parts of a shop's run, on their way along their routes.
#include <cassert>

#include "sim/shop/shop_lists.hpp"
#include "sim/shop/shop_luck.hpp"

namespace tokenrace::core {

/// References to parts do not survive this.
ShopIndex ShopRun::new_part() {
    const ShopIndex index = state_.free_part;
    if (index != kNoShopIndex) {
        state_.free_part = state_.parts[index].next;
        state_.parts[index] = {};
        return index;
    }
    if (state_.parts.size() + 1 >= kMostShopParts) state_.outcome = Outcome::cut_off;
    state_.parts.emplace_back();
    return static_cast<ShopIndex>(state_.parts.size() - 1);
}

void ShopRun::drop_part(ShopIndex part) {
    state_.parts[part].phase = Phase::gone;
    if (plant_->is_plain) return;  // there a job keeps its entry, on either path
    state_.parts[part].next = state_.free_part;
    state_.free_part = part;
}

void ShopRun::release_job(ShopIndex job) {
    ShopJobState& counts = state_.jobs[job];
    if (counts.is_released) return;
    counts.is_released = true;
    if (shop_->shop().jobs[job].arrivals) {
        ShopArrivals& arrivals = state_.arrivals[job];
        arrivals.gap.start(draw(plant_->gaps[job], arrivals.luck), now());
        return add_loose({arrivals.gap.due, LooseEvent::Kind::arrival, job});
    }
    if (shop_->jobs[job].executions != kUnlimited) counts.count_inside(counts.supply, now());
    offer(job);
}

void ShopRun::arrive_from_outside(ShopIndex job) {
    ShopArrivals& arrivals = state_.arrivals[job];
    const ShopIndex part = new_part();
    state_.parts[part].phase = Phase::unbegun;
    state_.parts[part].entered = now();
    append_to(arrivals.backlog, state_.parts, &ShopPart::next, part);
    state_.jobs[job].count_inside(1, now());
    tell(Event::arrival, job);
    arrivals.gap = {};
    if (--state_.jobs[job].supply > 0) {
        arrivals.gap.start(draw(plant_->gaps[job], arrivals.luck), now());
        add_loose({arrivals.gap.due, LooseEvent::Kind::arrival, job});
    }
    offer(job);
}

ShopIndex ShopRun::open_task(ShopIndex job) const {
    for (const ShopIndex task : shop_->tasks_of[job]) {
        if (state_.tasks[task] > 0) return task;
    }
    return kNoShopIndex;
}

/// One part stands for all the executions that could begin, so their number costs nothing.
void ShopRun::offer(ShopIndex job) {
    const CompiledShop::Job& of = shop_->jobs[job];
    ShopJobState& counts = state_.jobs[job];
    while (counts.is_released && !counts.is_offered && counts.begun - counts.finished < of.lot_size &&
           !state_.outcome) {
        if (!state_.arrivals.empty() && shop_->shop().jobs[job].arrivals) {
            ShopList& backlog = state_.arrivals[job].backlog;
            if (backlog.first == kNoShopIndex) return;
            counts.part = backlog.first;
            remove_from(backlog, state_.parts, &ShopPart::next, counts.part);
        } else {
            if (counts.supply == 0 && open_task(job) == kNoShopIndex) return;
            counts.part = new_part();
            state_.parts[counts.part].entered =
                of.executions == kUnlimited ? now() : std::min(of.release, now());
        }
        ShopPart& part = state_.parts[counts.part];
        part.since = counts.begun >= of.lot_size ? now() : part.entered;
        part.phase = Phase::unbegun;
        part.has_worked = of.has_begun;
        counts.is_offered = true;
        join_queue(counts.part, of.first_step);
        if (!of.has_begun || !shop_->steps[of.first_step].needs_place) return;
        begin_execution(counts.part, job);  // each is in the shop already, and takes room
        seek_place(counts.part);
    }
}

void ShopRun::begin_execution(ShopIndex index, ShopIndex job) {
    ShopJobState& counts = state_.jobs[job];
    ShopPart& part = state_.parts[index];
    part.phase = Phase::waiting;
    part.execution = counts.begun++;
    counts.is_offered = false;
    if (!state_.arrivals.empty() && shop_->shop().jobs[job].arrivals) return;
    if (counts.supply == 0 || shop_->jobs[job].executions == kUnlimited) {
        part.entered = now();
        counts.count_inside(1, now());
    }
    if (counts.supply > 0) return void(--counts.supply);
    const ShopIndex task = open_task(job);
    if (--state_.tasks[task] > 0) return;
    for (const ShopIndex rival : shop_->shop().tasks[task].jobs) {
        ShopJobState& other = state_.jobs[rival];
        if (!other.is_offered || other.supply > 0 || open_task(rival) != kNoShopIndex) continue;
        leave_queue(other.part);
        drop_part(other.part);
        other.is_offered = false;
    }
}

void ShopRun::finish_execution(ShopIndex part, ShopIndex job) {
    ShopJobState& counts = state_.jobs[job];
    ++counts.finished;
    counts.finish = now();
    counts.flow += static_cast<double>(now() - state_.parts[part].entered);
    counts.count_inside(-1, now());
    tell(Event::exit, part);
    drop_part(part);
    if (shop_->jobs[job].executions != kUnlimited && --state_.executions_left == 0)
        state_.outcome = Outcome::reached;
    if (shop_->jobs[job].lot_size != kUnlimited) offer(job);
}

void ShopRun::wake_ways(ShopIndex step) {
    for (const ShopIndex way : shop_->exits[step]) wake(shop_->ways[way].queue);
}

void ShopRun::join_queue(ShopIndex part, ShopIndex step) {
    ShopList& list = state_.steps[step];
    const bool is_first = list.first == kNoShopIndex;
    state_.parts[part].step = step;
    append_to(list, state_.parts, &ShopPart::next, part);
    for (const ShopIndex way : shop_->exits[step]) {
        const ShopIndex queue = shop_->ways[way].queue;
        plant_->queues[queue].ways.set(state_.bits.data(), ranking_->position(way));
        state_.queues[queue].ways += is_first ? 1 : 0;
        plant_->awake.set(state_.bits.data(), queue);
    }
    if (watches_) policy_->note_waiting(*this, step, 1);
    tell(Event::wait, part);
}

void ShopRun::leave_queue(ShopIndex part) {
    const ShopIndex step = state_.parts[part].step;
    ShopList& list = state_.steps[step];
    remove_from(list, state_.parts, &ShopPart::next, part);
    if (list.first == kNoShopIndex) {
        for (const ShopIndex way : shop_->exits[step]) {
            const ShopIndex queue = shop_->ways[way].queue;
            plant_->queues[queue].ways.clear(state_.bits.data(), ranking_->position(way));
            --state_.queues[queue].ways;
        }
    }
    if (watches_) policy_->note_waiting(*this, step, -1);
}

/// The part comes with the units that it holds.
void ShopRun::move_to(ShopIndex part, ShopIndex step) {
    using Kind = CompiledShop::Step::Kind;
    const CompiledShop::Step& to = shop_->steps[step];
    state_.parts[part].since = now();
    const bool keeps_units =
        to.kind == Kind::fork || to.needs_place || (to.kind == Kind::meet && !shop_->joins[to.join].lets_go);
    if (!keeps_units) let_go(std::exchange(state_.parts[part].first_unit, kNoShopIndex));
    if (to.kind == Kind::end) return finish_execution(part, to.job);
    if (to.kind == Kind::meet) return meet(part, step);
    if (to.kind == Kind::work) {
        join_queue(part, step);
        if (to.needs_place && state_.parts[part].has_worked) seek_place(part);
        return;
    }
    ShopPart piece = state_.parts[part];
    piece.first_unit = kNoShopIndex;
    move_to(part, shop_->exits[step].front());
    for (const ShopIndex branch : shop_->exits[step].subspan(1)) {
        const ShopIndex added = new_part();
        state_.parts[added] = piece;
        move_to(added, branch);
    }
}

/// The oldest piece of the first branch goes on, with the units of all.
void ShopRun::meet(ShopIndex part, ShopIndex step) {
    state_.parts[part].step = step;
    append_to(state_.steps[step], state_.parts, &ShopPart::next, part);
    const CompiledShop::Join& join = shop_->joins[shop_->steps[step].join];
    const std::span branches = std::span(state_.steps).subspan(join.first_meet, join.branches);
    if (std::ranges::any_of(branches, [](ShopList list) { return list.first == kNoShopIndex; })) return;
    const ShopIndex whole = branches.front().first;
    for (ShopList& list : branches) {
        const ShopIndex piece = list.first;
        remove_from(list, state_.parts, &ShopPart::next, piece);
        if (piece == whole) continue;
        for (ShopIndex unit = state_.parts[piece].first_unit; unit != kNoShopIndex;) {
            ShopUnit& held = state_.units[unit];
            held.part = whole;
            unit = std::exchange(held.next_held, std::exchange(state_.parts[whole].first_unit, unit));
        }
        drop_part(piece);
    }
    move_to(whole, join.next);
}

void ShopRun::seek_place(ShopIndex index) {
    ShopPart& part = state_.parts[index];
    for (const ShopIndex way : shop_->exits[part.step]) {
        const ShopIndex queue = shop_->ways[way].queue;
        if (state_.queues[queue].places == 0 || !is_up(part)) continue;
        --state_.queues[queue].places;
        part.place = queue;
        set_blocked(index, false);
        return let_go(std::exchange(part.first_unit, kNoShopIndex));
    }
    set_blocked(index, true);
}

void ShopRun::set_blocked(ShopIndex part, bool is_blocked) {
    const bool was_blocked = std::exchange(state_.parts[part].is_blocked, is_blocked);
    tell(Event::wait, part);
    if (was_blocked == is_blocked) return;
    for (const ShopIndex way : shop_->exits[state_.parts[part].step]) {
        const ShopIndex queue = shop_->ways[way].queue;
        if (queue == shop_->no_resource() || shop_->resources[queue].places == 0) continue;
        is_blocked ? state_.blocked[queue].push_back(part) : void(std::erase(state_.blocked[queue], part));
    }
}

void ShopRun::free_place(ShopIndex resource) {
    ++state_.queues[resource].places;
    const std::vector<ShopIndex>& blocked = state_.blocked[resource];
    const auto oldest =
        std::ranges::find_if(blocked, [&](ShopIndex part) { return is_up(state_.parts[part]); });
    if (oldest != blocked.end()) seek_place(*oldest);
}

void ShopRun::start_way(ShopIndex way, ShopIndex index, bool is_given) {
    const CompiledShop::Way& of = shop_->ways[way];
    ShopPart& part = state_.parts[index];
    const bool begins = part.phase == Phase::unbegun;
    const ShopIndex place = std::exchange(part.place, kNoShopIndex);
    set_blocked(index, false);
    leave_queue(index);
    if (begins) begin_execution(index, of.job);
    ++state_.starts[way];
    ++state_.started;
    ++state_.firings;
    state_.queues[of.queue].alarm = 0;
    part.way = way;
    if (of.operation == kNoShopIndex) {
        tell(Event::fork, index);
        if (place != kNoShopIndex) free_place(place);
        move_to(index, of.next);
    } else {
        ++state_.under_way;
        part.since = now();
        part.longest = 0;
        part.has_worked = true;
        part.has_given_work = is_given;
        part.phase = Phase::setup;
        take_units(index, is_given);
        if (of.can_stop) {
            part.own_luck = luck_of(part, 2);
            part.own.wind(draw(own_law(part), part.own_luck));
        }
        tell(Event::start, index);
        if (const Time setup = is_given ? -1 : setup_length(part); setup >= 0) {
            part.clock.wind(setup);
            refresh_part(index);
        } else {
            begin_work(index);
        }
        if (place != kNoShopIndex) free_place(place);
    }
    if (begins) offer(of.job);
}

void ShopRun::start_running(ShopIndex job) {
    const ShopIndex running = shop_->jobs[job].running;
    // The last fork before it at which a part waits is the next on the way to it.
    for (ShopIndex way = running; first_part(running) == kNoShopIndex && !state_.outcome; --way) {
        if (shop_->ways[way].operation != kNoShopIndex || first_part(way) == kNoShopIndex) continue;
        start_way(way, first_part(way));
        way = running + 1;
    }
    if (!state_.outcome) start_way(running, first_part(running), true);
}

void ShopRun::begin_work(ShopIndex index) {
    ShopPart& part = state_.parts[index];
    part.phase = Phase::work;
    const bool is_known = part.has_given_work && !options_.is_told;
    part.clock.wind(is_known ? std::min(shop_->jobs[shop_->ways[part.way].job].remaining, kBeyondRuns)
                             : draw_work(part));
    tell(Event::work, index);
    refresh_part(index);
}

void ShopRun::finish_operation(ShopIndex index) {
    ShopPart& part = state_.parts[index];
    tell(Event::finish, index);
    --state_.under_way;
    part.phase = Phase::waiting;
    part.clock = part.own = {};
    part.is_interrupted = false;
    const ShopIndex next = shop_->ways[part.way].next;
    const CompiledShop::Step& step = shop_->steps[next];
    if (step.needs_place || step.join != kNoShopIndex) refresh_part(index);  // else it lets go at once
    move_to(index, next);
}

/// Does nothing unless one of the part's clocks is due.
void ShopRun::part_event(ShopIndex index) {
    ShopPart& part = state_.parts[index];
    if (part.clock.due == now())
        return part.phase == Phase::setup ? begin_work(index) : finish_operation(index);
    if (part.own.due != now()) return;
    state_.has_deviated = true;
    part.is_interrupted = !part.is_interrupted;
    part.own.wind(draw(own_law(part), part.own_luck));
    if (part.is_interrupted) lose_work(index);
    refresh_part(index);
}

/// What a failure does to the work, beyond stopping it.
void ShopRun::lose_work(ShopIndex index) {
    ShopPart& part = state_.parts[index];
    if (part.phase != Phase::work || shop_->ways[part.way].resumes) return;
    const Time age = part.clock.age(now());
    for (ShopIndex unit = part.first_unit; unit != kNoShopIndex; unit = state_.units[unit].next_held) {
        state_.units[unit].spent[static_cast<std::size_t>(UnitUse::work)] -= age;
        state_.units[unit].spent[static_cast<std::size_t>(UnitUse::lost)] += age;
    }
    part.longest = std::max(part.longest, age);
    if (std::exchange(part.has_given_work, false)) {
        part.longest =
            std::clamp(shop_->jobs[shop_->ways[part.way].job].remaining, part.longest, kBeyondRuns);
        part.clock.length = draw_work(part, part.longest);
    }
    part.clock.wind(part.clock.length);
    tell(Event::loss, index);
}

void ShopRun::tell_finish(ShopIndex part) {
    assert(options_.is_told && state_.parts[part].is_under_way());
    if (state_.parts[part].phase == Phase::setup) begin_work(part);
    finish_operation(part);
    serve_crews();
    wake_held();
}

void ShopRun::tell_arrival(ShopIndex job) {
    assert(options_.is_told && shop_->jobs[job].first_step != kNoShopIndex);
    release_job(job);
    if (shop_->shop().jobs[job].arrivals && state_.jobs[job].supply > 0) arrive_from_outside(job);
    wake_held();
}

}  // namespace tokenrace::core
