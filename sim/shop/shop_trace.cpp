#include "sim/shop/shop_trace.hpp"

#include <set>

namespace tokenrace::core {
namespace {

std::optional<ShopTrace::Span::Kind> span_kind(const ShopUnit& unit) {
    if (unit.use == UnitUse::idle) return std::nullopt;
    if (unit.use == UnitUse::work && unit.partner != kNoShopIndex) return ShopTrace::Span::Kind::repairing;
    static_assert(static_cast<int>(UnitUse::off_shift) ==
                  static_cast<int>(ShopTrace::Span::Kind::off_shift) + 1);
    return static_cast<ShopTrace::Span::Kind>(static_cast<int>(unit.use) - 1);
}

/// The resources that keep `part` from going on.
std::set<ShopIndex> wanted_by(const ShopRun& run, const ShopPart& part) {
    const CompiledShop& shop = run.shop();
    std::set<ShopIndex> wanted;
    std::vector<std::int64_t> held(shop.resources.size());
    for (ShopIndex unit = part.first_unit; unit != kNoShopIndex; unit = run.state().units[unit].next_held) {
        const ShopIndex resource = shop.resource_of[unit];
        const ShopIndex crew = run.plant().queues[resource].crew;
        ++held[resource];
        if (run.state().units[unit].is_down && crew != kNoShopIndex) wanted.insert(crew);
        if (part.is_under_way() && !run.is_on_shift(resource)) wanted.insert(resource);
    }
    for (const ShopIndex way : part.is_under_way() ? std::span<const ShopIndex>() : shop.exits[part.step]) {
        for (const auto [resource, amount] : shop.needs(way)) {
            if (run.idle_units(resource) + held[resource] < amount || !run.is_on_shift(resource))
                wanted.insert(resource);
        }
    }
    return wanted;
}

}  // namespace

UnitId unit_id(const CompiledShop& shop, ShopIndex unit) {
    const ShopIndex resource = shop.resource_of[unit];
    return {resource, static_cast<Tokens>(unit - shop.resources[resource].first_unit)};
}

void ShopTracer::close_span(const ShopRun& run, ShopIndex index) {
    Unit& unit = units_[index];
    const Time from = std::exchange(unit.since, run.now());
    if (!unit.kind || from == run.now()) return;
    if (unit.kind == ShopTrace::Span::Kind::work) unit.attempt.push_back(trace_.spans.size());
    trace_.spans.push_back({unit_id(run.shop(), index), *unit.kind, run.scale().units(from),
                            run.scale().units(run.now()), unit.operation});
}

void ShopTracer::let_go(const ShopRun& run, ShopIndex index) {
    close_span(run, index);
    Unit& unit = units_[index];
    if (unit.operation) trace_.operations[*unit.operation].leave = run.scale().units(run.now());
    unit.operation.reset();
    unit.attempt.clear();
}

void ShopTracer::close_outage(const ShopRun& run, ShopIndex unit) {
    if (const auto outage = std::exchange(units_[unit].outage, std::nullopt))
        trace_.outages[*outage].to = run.scale().units(run.now());
}

void ShopTracer::begin_operation(const ShopRun& run, ShopIndex index) {
    const ShopPart& part = run.state().parts[index];
    const CompiledShop::Way& way = run.shop().ways[part.way];
    operation_of_.resize(std::max<std::size_t>(operation_of_.size(), index + 1));
    operation_of_[index] = trace_.operations.size();
    ShopTrace::Operation operation{way.job, way.operation, part.execution, {}, run.scale().units(run.now()),
                                   -1};
    operation.was_under_way = part.has_given_work;
    for (ShopIndex unit = part.first_unit; unit != kNoShopIndex; unit = run.state().units[unit].next_held) {
        operation.units.push_back(unit_id(run.shop(), unit));
        let_go(run, unit);
        units_[unit].operation = operation_of_[index];
    }
    trace_.operations.push_back(std::move(operation));
    ways_.push_back(part.way);
}

void ShopTracer::see(const ShopRun& run, Event event, ShopIndex index) {
    const double now = run.scale().units(run.now());
    const ShopState& state = run.state();
    if (event == Event::start) begin_operation(run, index);
    if (event == Event::work) trace_.operations[operation_of_[index]].work_start = now;
    if (event == Event::finish) {
        ShopTrace::Operation& operation = trace_.operations[operation_of_[index]];
        operation.end = operation.leave = now;
        operation.is_finished = true;
    }
    if (event == Event::loss) {
        ++trace_.operations[operation_of_[index]].restarts;
        for (ShopIndex unit = state.parts[index].first_unit; unit != kNoShopIndex;
             unit = state.units[unit].next_held) {
            close_span(run, unit);
            for (const std::size_t span : std::exchange(units_[unit].attempt, {}))
                trace_.spans[span].kind = ShopTrace::Span::Kind::lost;
        }
    }
    if (event == Event::use) {
        close_span(run, index);
        units_[index].kind = span_kind(state.units[index]);
    }
    if (event == Event::release) let_go(run, index);
    if (event == Event::repair) close_outage(run, index);
    if (event == Event::failure) {
        units_[index].outage = trace_.outages.size();
        trace_.outages.push_back({unit_id(run.shop(), index), now});
    }
}

ShopTrace ShopTracer::finish(const ShopRun& run) && {
    const double now = run.scale().units(run.now());
    for (ShopIndex unit = 0; unit < units_.size(); ++unit) {
        let_go(run, unit);
        close_outage(run, unit);
    }
    for (ShopTrace::Operation& operation : trace_.operations) {
        if (!operation.is_finished) operation.end = operation.leave = now;
        if (operation.work_start < 0) operation.work_start = now;
    }
    return std::move(trace_);
}

ShopTrace trace_run(ShopRun& run, std::uint64_t seed, std::uint64_t number) {
    ShopTracer tracer(run.shop());
    run.set_observer(&tracer);
    try {
        run.start(seed, number);
        run.advance_to(kNever);
    } catch (...) {
        run.set_observer(nullptr);
        throw;
    }
    run.set_observer(nullptr);
    return std::move(tracer).finish(run);
}

Deadlock deadlock_of(const ShopRun& run) {
    const CompiledShop& shop = run.shop();
    const std::vector<ShopPart>& parts = run.state().parts;
    const auto is_there = [](const ShopPart& part) {
        return part.phase != ShopPart::Phase::gone && part.step != kNoShopIndex;
    };
    const bool any_holds = std::ranges::any_of(
        parts, [&](const auto& part) { return is_there(part) && part.first_unit != kNoShopIndex; });
    Deadlock deadlock{.time = run.scale().units(run.now())};
    for (const ShopPart& part : parts) {
        if (!is_there(part) || (any_holds && part.first_unit == kNoShopIndex)) continue;
        const ShopIndex way = part.is_under_way() ? part.way : shop.steps[part.step].way;
        std::set<ShopIndex> holds;
        for (ShopIndex unit = part.first_unit; unit != kNoShopIndex; unit = run.state().units[unit].next_held)
            holds.insert(shop.resource_of[unit]);
        const std::set<ShopIndex> wants = wanted_by(run, part);
        deadlock.waits.push_back({shop.steps[part.step].job,
                                  way == kNoShopIndex ? way : shop.ways[way].operation,
                                  {holds.begin(), holds.end()},
                                  {wants.begin(), wants.end()}});
    }
    std::ranges::stable_sort(deadlock.waits, {}, &Deadlock::Wait::job);
    return deadlock;
}

}  // namespace tokenrace::core
