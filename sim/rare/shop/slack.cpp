#include "sim/rare/shop/slack.hpp"

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "engine/shop/failure_cost.hpp"

namespace tokenrace::core {

/// By resource.
struct ShopSlack::Loads {
    struct Entry {
        double work = 0;
        double head = HUGE_VAL;  ///< The soonest that some of it can begin, and the least that follows some.
        double tail = HUGE_VAL;
        double outage = 0;  ///< Summed over its units.
        double wait = 0;    ///< Until some unit is up.
    };
    std::vector<Entry> entries;
    std::vector<double> times_off;  ///< By calendar, up to the deadline. Negative until it is needed.

    void add(ShopIndex resource, double work, double head, double tail) {
        Entry& entry = entries[resource];
        entry.work += work;
        entry.head = std::min(entry.head, head);
        entry.tail = std::min(entry.tail, tail);
    }
};

ShopSlack::ShopSlack(std::shared_ptr<const ShopPlant> plant, Time deadline)
    : plant_(std::move(plant)), shop_(plant_->compiled.get()), deadline_(deadline) {
    const Shop& shop = shop_->shop();
    double repairs = 0, count = 0;
    const auto add_repair = [&](const Reliability& of, std::vector<std::size_t>& laws) {
        laws.push_back(law_of(of.repair.value_or(Timing{})));
        repairs += laws_[laws.back()].mean();
        count += of.repair ? 1 : 0;
    };
    for (const ShopResource& resource : shop.resources) add_repair(resource.reliability, repairs_);
    for (const ShopOperation& operation : shop.operations) add_repair(operation.reliability, recoveries_);
    double work = 0;
    for (ShopIndex way = 0; way < shop_->ways.size(); ++way) work += ways_.emplace_back(figures_of(way)).time;
    // About the time over which the chance of a further delay falls by e.
    softness_ =
        std::max(count > 0 ? repairs / count : 0, 0.25 * work / static_cast<double>(ways_.size() + 1));
    tails_.assign(shop_->steps.size(), -1);
    best_ways_.assign(shop_->steps.size(), kNoShopIndex);
    // Later ways first, so that the recursion stays shallow.
    for (std::size_t way = ways_.size(); way-- > 0;) ways_[way].tail = find_tail(shop_->ways[way].next);
    for (ShopIndex step = 0; step < tails_.size(); ++step) find_tail(step);
    legs_.resize(shop_->steps.size());
    for (ShopIndex way = 0; way < ways_.size(); ++way) {
        const CompiledShop::Way& of = shop_->ways[way];
        const std::span<const ResourceNeed> needs = shop_->needs(way);
        if (needs.size() != 1 || shop_->exits[of.step].size() != 1) continue;
        const auto& [resource, amount] = needs.front();
        legs_[of.step] = {resource, of.next, static_cast<double>(amount), ways_[way].time, ways_[way].tail};
    }
}

std::size_t ShopSlack::law_of(const Timing& timing) {
    constexpr std::size_t kMostCompared = 64;
    for (std::size_t i = 0; i < std::min(timings_.size(), kMostCompared); ++i) {
        if (timings_[i] == timing) return i;
    }
    timings_.push_back(timing);
    laws_.emplace_back(timing);
    return laws_.size() - 1;
}

ShopSlack::WayFigures ShopSlack::figures_of(ShopIndex way) {
    const CompiledShop::Way& of = shop_->ways[way];
    if (of.operation == kNoShopIndex) return {};
    const ShopOperation& operation = shop_->shop().operations[of.operation];
    const ShopJob& job = shop_->shop().jobs[of.job];
    const double work = shop_->scale.units(of.work);
    const double time = std::min(mean_time_under_failures(shop_->shop(), operation, job), 1e3 * work);
    WayFigures figures{time + mean_of(operation.setup), work > 0 ? time / work : 1, 0, work};
    if (of.is_fixed) return figures;
    const double variance = std::log1p(operation.cv * operation.cv);
    const bool by_piece = operation.per_piece && !is_fixed(*operation.per_piece);
    figures.law = law_of(operation.cv > 0 ? Timing{Law::lognormal, {-variance / 2, std::sqrt(variance)}}
                         : by_piece       ? *operation.per_piece
                                          : operation.duration);
    figures.scale = operation.cv > 0 ? work : by_piece ? job.pieces : 1;
    figures.fixed = std::max(work - figures.scale * laws_[figures.law].mean(), 0.0);
    return figures;
}

double ShopSlack::find_tail(ShopIndex step) {
    using Kind = CompiledShop::Step::Kind;
    if (tails_[step] >= 0) return tails_[step];
    const CompiledShop::Step& of = shop_->steps[step];
    double tail = of.kind == Kind::meet ? find_tail(shop_->joins[of.join].next) : 0;
    for (const ShopIndex exit : shop_->exits[step]) {
        const double time =
            of.kind == Kind::fork ? find_tail(exit) : ways_[exit].time + find_tail(shop_->ways[exit].next);
        if (of.kind == Kind::fork ? time < tail : best_ways_[step] != kNoShopIndex && time >= tail) continue;
        tail = time;
        best_ways_[step] = exit;
    }
    return tails_[step] = tail;
}

// Work that restarted is known to be longer than its longest attempt.
double ShopSlack::work_to_go(const ShopPart& part, Time now) const {
    const WayFigures& way = ways_[part.way];
    const TimeScale& scale = shop_->scale;
    const double age = scale.units(part.clock.age(now));
    const double recovery =
        part.is_interrupted
            ? laws_[recoveries_[shop_->ways[part.way].operation]](scale.units(part.own.age(now)))
            : 0;
    if (part.phase == ShopPart::Phase::setup) return recovery + way.time - std::min(age, way.time / 2);
    double length =
        part.has_given_work ? scale.units(shop_->jobs[shop_->ways[part.way].job].remaining) : way.fixed;
    if (way.scale > 0 && !part.has_given_work) {
        const double least = std::max(std::max(age, scale.units(part.longest)) - way.fixed, 0.0);
        length += least + way.scale * laws_[way.law](least / way.scale);
    }
    return recovery + std::max(length - age, 0.0) * way.stretch;
}

void ShopSlack::add_load(ShopIndex way, double time, double head, Loads& loads) const {
    if (plant_->is_plain) return loads.add(shop_->ways[way].queue, time, head, ways_[way].tail);
    for (const auto& [resource, amount] : shop_->needs(way))
        loads.add(resource, amount * time, head, ways_[way].tail);
}

// Returns when the route can end, if it goes on from `step` at `head`. Alternatives share its load.
double ShopSlack::add_route(ShopIndex step, double count, double head, Loads& loads) const {
    using Kind = CompiledShop::Step::Kind;
    double end = head + tails_[step];
    for (;;) {
        if (const Leg& leg = legs_[step]; leg.resource != kNoShopIndex) {
            loads.add(leg.resource, leg.amount * (count * leg.time), head, leg.tail);
            head = std::max(head, loads.entries[leg.resource].wait) + leg.time;
            end = std::max(end, head + leg.tail);
            step = leg.next;
            continue;
        }
        const CompiledShop::Step& of = shop_->steps[step];
        if (of.kind == Kind::end) break;
        const std::span<const ShopIndex> exits = shop_->exits[step];
        if (of.kind == Kind::fork) {
            for (const ShopIndex branch : exits) end = std::max(end, add_route(branch, count, head, loads));
            break;
        }
        if (of.kind == Kind::meet) {
            if (step != shop_->joins[of.join].first_meet) break;
            step = shop_->joins[of.join].next;
            continue;
        }
        double wait = HUGE_VAL;
        for (const ShopIndex way : exits) {
            add_load(way, count * ways_[way].time / static_cast<double>(exits.size()), head, loads);
            wait = std::min(wait, loads.entries[shop_->ways[way].queue].wait);
        }
        head = std::max(head, wait) + ways_[best_ways_[step]].time;
        step = shop_->ways[best_ways_[step]].next;
        end = std::max(end, head + tails_[step]);
    }
    return end;
}

double ShopSlack::time_to_go(const ShopRun& run, std::vector<double>& paths) const {
    thread_local Loads loads;
    const ShopState& state = run.state();
    const TimeScale& scale = shop_->scale;
    const std::size_t resources = shop_->resources.size();
    loads.entries.assign(resources + 1, {});
    loads.times_off.assign(shop_->calendars.size(), -1);
    paths.assign(resources + shop_->jobs.size(), 0);
    for (std::size_t r = 0; r < resources; ++r) {
        Loads::Entry& entry = loads.entries[r];
        for (ShopIndex k = 0; k < shop_->resources[r].units; ++k) {
            const ShopUnit& unit = state.units[shop_->resources[r].first_unit + k];
            const double outage =
                unit.is_down ? laws_[repairs_[r]](scale.units(unit.clock.age(state.now))) : 0;
            entry.outage += outage;
            entry.wait = k == 0 ? outage : std::min(entry.wait, outage);
        }
    }
    const auto calendar_of = [&](ShopIndex step) {
        return shop_->steps[step].kind == CompiledShop::Step::Kind::work
                   ? shop_->ways[best_ways_[step]].calendar
                   : 0;
    };
    const auto time_off = [&](ShopIndex calendar) {
        if (calendar == 0 || state.now >= deadline_) return 0.0;
        double& off = loads.times_off[calendar];
        if (off < 0)
            off =
                scale.units(deadline_ - state.now - shop_->calendars[calendar].time_on(state.now, deadline_));
        return off;
    };
    for (const ShopPart& part : state.parts) {
        if (part.phase < ShopPart::Phase::waiting) continue;
        const ShopIndex job = shop_->steps[part.step].job;
        if (shop_->jobs[job].executions == kUnlimited) continue;
        double head = 0;
        if (part.is_under_way()) {
            head = work_to_go(part, state.now);
            add_load(part.way, head, 0, loads);
            if (part.first_unit != kNoShopIndex && state.units[part.first_unit].is_down)
                head += laws_[repairs_[shop_->resource_of[part.first_unit]]](
                    scale.units(state.units[part.first_unit].clock.age(state.now)));
        }
        const double end =
            add_route(part.is_under_way() ? shop_->ways[part.way].next : part.step, 1, head, loads);
        paths[resources + job] = std::max(paths[resources + job], end + time_off(calendar_of(part.step)));
    }
    for (ShopIndex job = 0; job < shop_->jobs.size(); ++job) {
        const CompiledShop::Job& of = shop_->jobs[job];
        const ShopJobState& counts = state.jobs[job];
        if (of.executions == kUnlimited || of.first_step == kNoShopIndex) continue;
        auto unbegun = static_cast<double>(std::max<std::int64_t>(of.executions - counts.begun, 0));
        for (const ShopIndex task : shop_->tasks_of[job])
            unbegun += static_cast<double>(state.tasks[task]) /
                       static_cast<double>(shop_->shop().tasks[task].jobs.size());
        if (unbegun == 0) continue;
        const Time opening = std::max(opening_time(of), state.now);
        const ShopIndex calendar = calendar_of(of.first_step);
        double head = scale.units(calendar == 0 ? opening - state.now
                                                : shop_->calendars[calendar].time_on(state.now, opening));
        double& path = paths[resources + job];
        const double rounds = std::ceil(unbegun / static_cast<double>(of.lot_size));
        const bool is_full = counts.begun - counts.finished >= of.lot_size;
        double end = add_route(of.first_step, unbegun, head, loads) + (rounds - 1) * tails_[of.first_step];
        if (const auto& gap = shop_->shop().jobs[job].arrivals)
            end += static_cast<double>(counts.supply) * mean_of(*gap);
        path = is_full ? path + end : std::max(path, end + time_off(calendar));
    }
    for (std::size_t r = 0; r < resources; ++r) {
        const Loads::Entry& entry = loads.entries[r];
        if (entry.work == 0) continue;
        const double units = std::max<double>(shop_->resources[r].units, 1);
        paths[r] = std::max(entry.head, entry.outage / units) + entry.work / units + entry.tail +
                   time_off(shop_->resources[r].calendar);
    }
    const double longest = *std::ranges::max_element(paths);
    if (!(softness_ > 0)) return longest;
    double sum = 0;
    for (const double path : paths) {
        if (path > 0 && path > longest - 8 * softness_) sum += std::exp((path - longest) / softness_);
    }
    return sum > 0 ? longest + softness_ * std::log(sum) : longest;
}

}  // namespace tokenrace::core
