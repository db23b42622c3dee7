#include "sim/shop/shop_luck.hpp"

#include <cmath>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "sim/laws.hpp"

namespace tokenrace::core {
namespace {

/// The streams of one execution of one way. The third is its own interruptions'.
constexpr std::uint64_t kWorkStream = 0;
constexpr std::uint64_t kSetupStream = 1;

double length_beyond(const Timing& law, double age, Stream& stream) {
    if (is_fixed(law)) return law.parameters[0];
    return age <= 0 ? draw_wait(law, stream) : draw_wait_beyond(law, age, stream);
}

double work_beyond(const ShopOperation& operation, const ShopJob& job, double age, Stream& stream) {
    if (operation.cv > 0) {
        const double mean = mean_work(operation, job);
        const double variance = std::log1p(operation.cv * operation.cv);
        if (mean == 0) return 0;
        return length_beyond({Law::lognormal, {std::log(mean) - variance / 2, std::sqrt(variance)}}, age,
                             stream);
    }
    const Timing each = operation.per_piece.value_or(Timing{});
    const auto lot = [&](double least) {
        return job.pieces == 0 ? 0 : job.pieces * length_beyond(each, least / job.pieces, stream);
    };
    if (is_fixed(each) || job.pieces == 0)
        return lot(0) + length_beyond(operation.duration, age - lot(0), stream);
    // A sum of two laws is drawn until it is long enough. Far in its tail, the second makes up for the first.
    constexpr int kMostTries = 1000;
    for (int tries = is_fixed(operation.duration) ? kMostTries : 0;; ++tries) {
        const double first = length_beyond(operation.duration, 0, stream);
        const double sum = first + lot(tries < kMostTries ? 0 : age - first);
        if (sum >= age || tries == kMostTries) return sum;
    }
}

}  // namespace

Time ShopRun::draw_other(const Timing& law, std::uint64_t& luck, Time age) const {
    Stream stream(luck++);
    return std::max(age,
                    drawn_ticks(length_beyond(law, scale().units(age), stream) * scale().ticks_per_unit()));
}

std::uint64_t ShopRun::luck_of(const ShopPart& part, std::uint64_t purpose) const {
    return derive_seed(state_.luck ^ plant_->way_keys[part.way],
                       4 * static_cast<std::uint64_t>(part.execution) + purpose);
}

Time ShopRun::draw_work(const ShopPart& part, Time age) const {
    const CompiledShop::Way& way = shop_->ways[part.way];
    if (options_.is_told) return kBeyondRuns;
    if (way.is_fixed || options_.is_nominal) return std::clamp(way.work, age, kBeyondRuns);
    Stream stream(luck_of(part, kWorkStream));
    const Shop& described = shop_->shop();
    const double work =
        work_beyond(described.operations[way.operation], described.jobs[way.job], scale().units(age), stream);
    return std::max(age, work == 0 ? 0 : drawn_ticks(work * scale().ticks_per_unit()));
}

Time ShopRun::draw_setup(const ShopPart& part, const Timing& law, Time age) const {
    if (is_fixed(law) || options_.is_told || options_.is_nominal)
        return std::clamp(scale().ticks(mean_of(law)), age, kBeyondRuns);
    std::uint64_t luck = luck_of(part, kSetupStream);
    return draw_other(law, luck, age);
}

Time ShopRun::setup_length(const ShopPart& part) const {
    if (const auto [mean, is_known] = plant_->setups[part.way]; is_known)
        return mean == 0 || shop_->ways[part.way].family == part.family_before ? -1 : mean;
    const Timing* law = shop_->setup(part.way, part.family_before);
    return law == nullptr ? -1 : draw_setup(part, *law);
}

const TickLaw& ShopRun::law_of_unit(ShopIndex unit) const {
    const ShopPlant::Failures& laws = plant_->resource_failures[shop_->resource_of[unit]];
    return state_.units[unit].is_down ? laws.repair : laws.uptime;
}

const TickLaw& ShopRun::own_law(const ShopPart& part) const {
    const ShopPlant::Failures& laws = plant_->own_failures[shop_->ways[part.way].operation];
    return part.is_interrupted ? laws.repair : laws.uptime;
}

std::uint64_t ShopRun::policy_seed() const {
    return derive_seed(~state_.luck, state_.firings);
}

void ShopRun::end_uptime_now(ShopIndex unit) {
    Countdown& clock = state_.units[unit].clock;
    clock.stretch_to(clock.age(now()));
    state_.timers.set(unit, now());
}

void ShopRun::end_own_uptime_now(ShopIndex part) {
    Countdown& clock = state_.parts[part].own;
    clock.stretch_to(clock.age(now()));
    refresh_part(part);
}

void ShopRun::end_gap_now(ShopIndex job) {
    Countdown& clock = state_.arrivals[job].gap;
    clock.stretch_to(clock.age(now()));
    add_loose({now(), LooseEvent::Kind::arrival, job});
}

void ShopRun::redraw_part(ShopIndex index) {
    ShopPart& part = state_.parts[index];
    const CompiledShop::Way& way = shop_->ways[part.way];
    const Time age = part.clock.age(now());
    if (part.phase == Phase::setup) {
        part.clock.stretch_to(draw_setup(part, *shop_->setup(part.way, part.family_before), age));
    } else if (part.has_given_work) {
        part.clock.stretch_to(std::clamp(shop_->jobs[way.job].remaining, age, kBeyondRuns));
    } else {
        part.clock.stretch_to(draw_work(part, std::max(age, part.longest)));
    }
    if (way.can_stop) {
        part.own_luck = luck_of(part, 2);
        part.own.stretch_to(draw(own_law(part), part.own_luck, part.own.age(now())));
    }
    if (part.first_unit == kNoShopIndex)
        add_loose({std::min(part.clock.due, part.own.due), LooseEvent::Kind::part, index});
}

void ShopRun::redraw(std::uint64_t seed) {
    options_.is_told = options_.is_nominal = false;
    set_observer(observer_);
    state_.luck = mix_bits(seed + 0xA0761D6478BD642F);
    std::erase_if(state_.loose,
                  [](const LooseEvent& event) { return event.kind != LooseEvent::Kind::alarm; });
    std::ranges::make_heap(state_.loose, std::greater{});
    for (ShopIndex part = 0; part < state_.parts.size(); ++part) {
        if (state_.parts[part].is_under_way()) redraw_part(part);
    }
    for (const ShopIndex job : plant_->arriving) {
        ShopArrivals& arrivals = state_.arrivals[job];
        arrivals.luck = mix_bits(state_.luck ^ plant_->job_keys[job]);
        if (!arrivals.gap.is_running()) continue;
        arrivals.gap.stretch_to(draw(plant_->gaps[job], arrivals.luck, arrivals.gap.age(now())));
        add_loose({arrivals.gap.due, LooseEvent::Kind::arrival, job});
    }
    for (ShopIndex index = 0; index < state_.units.size(); ++index) {
        ShopUnit& unit = state_.units[index];
        unit.luck = mix_bits(state_.luck ^ plant_->unit_keys[index]);
        unit.clock.stretch_to(draw(law_of_unit(index), unit.luck, unit.clock.age(now())));
        state_.timers.put(index, unit_due(index));
    }
    state_.timers.put(state_.units.size(), loose_due());
    state_.timers.settle();
}

}  // namespace tokenrace::core
