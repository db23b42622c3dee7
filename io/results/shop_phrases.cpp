#include "io/results/shop_phrases.hpp"

#include <fmt/format.h>

#include "engine/shop/description.hpp"
#include "engine/shop/layout.hpp"
#include "io/output/shop_clock.hpp"

namespace tokenrace::core {
namespace {

std::vector<std::string> resource_names(const Shop& shop, std::span<const ShopIndex> resources) {
    std::vector<std::string> names;
    for (const ShopIndex resource : resources) names.push_back(shop.resources[resource].name);
    return names;
}

}  // namespace

std::string_view objective_noun(Objective objective) {
    constexpr std::array kNouns{"makespan", "weighted tardiness", "weight of the late orders", "flow time"};
    return kNouns.at(static_cast<std::size_t>(objective));
}

std::vector<std::string> unit_names(const Shop& shop, std::span<const UnitId> units) {
    std::vector<std::string> names;
    for (const UnitId unit : units) names.push_back(unit_name(shop.resources[unit.resource], unit.number));
    return names;
}

std::string date_text_of(const Shop& shop, double time) {
    const std::optional<WallTime> wall = wall_time(shop, time);
    return wall ? iso_text(*wall) : "";
}

void put_instant(Json& json, const std::string& key, const Shop& shop, double time) {
    json[key] = time;
    if (const std::string date = date_text_of(shop, time); !date.empty()) json[key + "_date"] = date;
}

std::string deadlock_text(const Shop& shop, const Deadlock& deadlock) {
    constexpr std::size_t kMostNamed = 12;
    std::vector<std::string> waits;
    for (const Deadlock::Wait& wait :
         std::span(deadlock.waits).first(std::min(deadlock.waits.size(), kMostNamed))) {
        std::string text = shop.jobs[wait.job].name;
        if (!wait.holds.empty())
            text += fmt::format(" holds {} and", fmt::join(resource_names(shop, wait.holds), " + "));
        text += wait.wants.empty()
                    ? " waits for its other branches"
                    : fmt::format(" waits for {}", fmt::join(resource_names(shop, wait.wants), ", "));
        const auto is_closed = [&](ShopIndex resource) {
            return std::ranges::any_of(shop.resources[resource].closed,
                                       [](ShopClosure closure) { return closure.to == HUGE_VAL; });
        };
        if (std::ranges::any_of(wait.wants, is_closed)) text += " (which closes for good)";
        waits.push_back(std::move(text));
    }
    if (deadlock.waits.size() > kMostNamed)
        waits.push_back(fmt::format("{} more wait", deadlock.waits.size() - kMostNamed));
    return fmt::format("at {}{}, {}", shop.start ? "" : "time ", ShopClock(shop).instant_text(deadlock.time),
                       fmt::join(waits, "; "));
}

Json deadlock_json(const Shop& shop, const Deadlock& deadlock) {
    Json json{{"run", deadlock.run}};
    put_instant(json, "time", shop, deadlock.time);
    json["waits"] = Json::array();
    for (const Deadlock::Wait& wait : deadlock.waits) {
        json["waits"].push_back(
            {{"job", shop.jobs[wait.job].name},
             {"operation",
              wait.operation == kNoShopIndex ? Json() : Json(shop.operations[wait.operation].name)},
             {"holds", resource_names(shop, wait.holds)},
             {"wants", resource_names(shop, wait.wants)}});
    }
    return json;
}

Json trace_json(const Shop& shop, const ShopTrace& trace) {
    constexpr std::array kKinds{"work",    "setup", "lost",      "blocked",
                                "stopped", "down",  "off_shift", "repairing"};
    const auto name_of = [&](UnitId unit) { return unit_name(shop.resources[unit.resource], unit.number); };
    Json json{{"operations", Json::array()}, {"spans", Json::array()}, {"outages", Json::array()}};
    for (const ShopTrace::Operation& done : trace.operations) {
        Json item{{"job", shop.jobs[done.job].name},
                  {"operation", shop.operations[done.operation].name},
                  {"execution", done.execution + 1},
                  {"resources", unit_names(shop, done.units)}};
        put_instant(item, "start", shop, done.start);
        item["work_start"] = done.work_start;
        put_instant(item, "end", shop, done.end);
        item.update({{"leave", done.leave}, {"restarts", done.restarts}, {"finished", done.is_finished}});
        json["operations"].push_back(std::move(item));
    }
    for (const ShopTrace::Span& span : trace.spans) {
        json["spans"].push_back({{"resource", name_of(span.unit)},
                                 {"kind", kKinds.at(static_cast<std::size_t>(span.kind))},
                                 {"from", span.from},
                                 {"to", span.to},
                                 {"operation", span.operation ? Json(*span.operation) : Json()}});
    }
    for (const ShopTrace::Outage& outage : trace.outages)
        json["outages"].push_back(
            {{"resource", name_of(outage.unit)}, {"from", outage.from}, {"to", outage.to}});
    return json;
}

}  // namespace tokenrace::core
