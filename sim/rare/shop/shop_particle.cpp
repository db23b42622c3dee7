#include "sim/rare/shop/shop_particle.hpp"

#include <fmt/format.h>

#include "engine/net/survival.hpp"
#include "engine/shop/description.hpp"

namespace tokenrace::core {
namespace {

enum ShopNews : std::uint8_t { kNoNews, kFailure, kRepair, kInterruption, kArrival, kFinish };

bool is_random(const TickLaw& law) {
    return law.exponential_mean > 0 || (law.other != nullptr && !has_fixed_length(*law.other));
}

bool is_random(const Reliability& reliability) {
    return (reliability.uptime && !has_fixed_length(*reliability.uptime)) ||
           (reliability.repair && !has_fixed_length(*reliability.repair));
}

}  // namespace

void ShopParticle::finish_instant() {
    ShopRun& shop_run = run();
    shop_run.advance_to(shop_run.now());
    const std::vector<ShopUnit>& units = shop_run.state().units;
    was_down_.resize(units.size());
    for (std::size_t u = 0; u < units.size(); ++u) was_down_[u] = units[u].is_down ? 1 : 0;
}

void ShopParticle::start(std::uint64_t seed, std::uint64_t number) {
    start_run(seed, number);
    finish_instant();
    last_source_ = kNoLuckSource;
    has_fired_ = was_repair_ = was_routine_ = false;
}

// The run does not say what its event was, and an observer would take it off its short path. But the instant
// before this one is complete, so a clock of age 0 has just been drawn.
bool ShopParticle::step(Time until) {
    ShopRun& shop_run = run();
    last_source_ = kNoLuckSource;
    has_fired_ = was_repair_ = was_routine_ = false;
    if (!shop_run.step(until)) return false;
    has_fired_ = true;
    const ShopState& state = shop_run.state();
    const CompiledShop& shop = shop_run.shop();
    for (ShopIndex u = 0; u < state.units.size(); ++u) {
        if (state.units[u].is_down == (was_down_[u] != 0)) continue;
        was_repair_ = !state.units[u].is_down;
        last_source_ = was_repair_ ? kNoLuckSource : shop.resource_of[u];
        last_index_ = u;
    }
    for (std::size_t p = 0; p < state.parts.size() && !plant_->own_failures.empty(); ++p) {
        const ShopPart& part = state.parts[p];
        if (!part.is_interrupted || part.own.age(state.now) > 0) continue;
        last_source_ = shop.no_resource();
        last_index_ = part.way;
    }
    for (const ShopIndex job : plant_->arriving) {
        const Countdown& gap = state.arrivals[job].gap;
        if (!gap.is_running() || gap.age(state.now) > 0 || state.jobs[job].inside == 0) continue;
        last_source_ = shop.no_resource() + 1 + job;
        last_index_ = job;
    }
    was_routine_ = !was_repair_ && last_source_ > shop.no_resource();
    finish_instant();
    return true;
}

std::uint32_t ShopParticle::copy_cost() const {
    const CompiledShop& shop = *plant_->compiled;
    return static_cast<std::uint32_t>(
        2 + (shop.ways.size() + 8 * shop.resource_of.size() + 4 * shop.jobs.size()) / 150);
}

LuckSource ShopParticle::source_count() const {
    return plant_->compiled->no_resource() + 1 + static_cast<LuckSource>(plant_->gaps.size());
}

Time ShopParticle::list_pending(std::vector<PendingEvent>& events) {
    const ShopState& state = run().state();
    const CompiledShop& shop = *plant_->compiled;
    const auto add = [&](LuckSource source, ShopIndex index, const TickLaw& law, const Countdown& clock) {
        if (!clock.is_running() || !is_random(law)) return;
        if (law.exponential_mean > 0) {
            events.push_back({source, index, PendingEvent::Kind::exponential,
                              shop.scale.ticks_per_unit() / law.exponential_mean});
        } else {
            events.push_back(
                {source, index, PendingEvent::Kind::aged, shop.scale.units(clock.age(state.now)), law.other});
        }
    };
    events.clear();
    for (ShopIndex u = 0; u < state.units.size(); ++u) {
        const ShopIndex resource = shop.resource_of[u];
        if (!state.units[u].is_down)
            add(resource, u, plant_->resource_failures[resource].uptime, state.units[u].clock);
    }
    for (ShopIndex p = 0; p < state.parts.size() && !plant_->own_failures.empty(); ++p) {
        const ShopPart& part = state.parts[p];
        if (part.is_under_way() && shop.ways[part.way].can_stop && !part.is_interrupted)
            add(shop.no_resource(), p, plant_->own_failures[shop.ways[part.way].operation].uptime, part.own);
    }
    // A job's last arrival leaves no new clock by which `step` could know it.
    for (const ShopIndex job : plant_->arriving) {
        if (state.jobs[job].supply > 1)
            add(shop.no_resource() + 1 + job, job, plant_->gaps[job], state.arrivals[job].gap);
    }
    return kNever;
}

void ShopParticle::force(const PendingEvent& event) {
    const ShopIndex own = plant_->compiled->no_resource();
    if (event.source < own) {
        run().end_uptime_now(event.index);
    } else if (event.source == own) {
        run().end_own_uptime_now(event.index);
    } else {
        run().end_gap_now(event.index);
    }
    step(run().now());
}

std::uint64_t ShopParticle::last_event() {
    const auto news = [](ShopNews kind, ShopIndex index) { return std::uint64_t{index} << 8 | kind; };
    const ShopIndex own = plant_->compiled->no_resource();
    if (last_source_ != kNoLuckSource)
        return news(last_source_ < own    ? kFailure
                    : last_source_ == own ? kInterruption
                                          : kArrival,
                    last_index_);
    if (was_repair_) return news(kRepair, last_index_);
    const ShopState& state = run().state();
    for (ShopIndex job = 0; job < state.jobs.size(); ++job) {
        if (state.jobs[job].finished > 0 && state.jobs[job].finish == state.now) return news(kFinish, job);
    }
    return kNoNews;
}

std::string ShopParticle::describe(std::uint64_t event) const {
    const CompiledShop& shop = *plant_->compiled;
    const auto index = static_cast<ShopIndex>(event >> 8);
    switch (event & 0xFF) {
        case kFailure:
            return shop.unit_name(index) + " fails";
        case kRepair:
            return shop.unit_name(index) + " is repaired";
        case kInterruption:
            return shop.way_name(index) + " is interrupted";
        case kArrival:
            return shop.shop().jobs[index].name + " arrives";
        case kFinish:
            return shop.shop().jobs[index].name + " is finished";
        default:
            return "";
    }
}

bool ShopParticle::is_certain() {
    const Shop& shop = plant_->compiled->shop();
    const auto is_drawn = [](const Timing& timing) { return !has_fixed_length(timing); };
    return std::ranges::none_of(shop.resources,
                                [&](const ShopResource& resource) {
                                    return is_random(resource.reliability) ||
                                           std::ranges::any_of(resource.changeovers, is_drawn,
                                                               &ShopChangeover::time);
                                }) &&
           std::ranges::none_of(shop.operations,
                                [&](const ShopOperation& operation) {
                                    return !has_fixed_work(operation) || is_drawn(operation.setup) ||
                                           is_random(operation.reliability);
                                }) &&
           std::ranges::none_of(shop.jobs,
                                [&](const ShopJob& job) { return job.arrivals && is_drawn(*job.arrivals); });
}

ShopEndParticle::ShopEndParticle(ShopRun run, std::shared_ptr<const ShopSlack> slack)
    : ShopParticle(run.plant()), run_(std::move(run)), slack_(std::move(slack)) {}

Arrival::Verdict ShopEndParticle::verdict() {
    const std::optional<Outcome> outcome = run_.outcome();
    if (outcome == Outcome::cut_off) throw NoAnswer("a run grew past the limit on the parts in a shop");
    return !outcome                      ? Arrival::Verdict::open
           : outcome == Outcome::reached ? Arrival::Verdict::hit
                                         : Arrival::Verdict::missed;
}

void ShopEndParticle::remaining_work(std::vector<double>& features) {
    const double time = slack_->time_to_go(run_, features);
    features.push_back(time);
}

ShopConditionParticle::ShopConditionParticle(const ShopWatch& watch, std::shared_ptr<const Arrival> arrival)
    : ShopParticle(watch.run().plant()), watch_(watch), arrival_(std::move(arrival)) {}

double ShopConditionParticle::value_of(const Expression& expression, std::string_view option) const {
    const double value = watch_.value_of(expression);
    if (!std::isfinite(value)) refuse_shop_value(option, expression, watch_.run().shop(), watch_.run().now());
    return value;
}

Arrival::Verdict ShopConditionParticle::verdict() {
    if (arrival_->target && value_of(*arrival_->target, "measure") != 0) return Arrival::Verdict::hit;
    if (run().outcome() == Outcome::cut_off)
        throw NoAnswer("a run grew past the limit on the parts in a shop");
    const bool is_over = run().outcome() || (arrival_->before && value_of(*arrival_->before, "before") != 0);
    return is_over ? Arrival::Verdict::missed : Arrival::Verdict::open;
}

}  // namespace tokenrace::core
