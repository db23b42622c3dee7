#include "commands/simulate/usage.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/shop/layout.hpp"
#include "io/output/numbers.hpp"
#include "sim/usage.hpp"

namespace tokenrace::core {
namespace {

constexpr std::array<const char*, 4> kUnitStateNames{"idle", "busy", "blocked", "down"};

/// Mean times in a run, summed over a resource's units.
struct ResourceTimes {
    std::array<double, kUnitStateNames.size()> by_state{};
    double productive = 0;  ///< The part of `busy` that no failure undid or held up.

    double& operator[](UnitState state) { return by_state.at(static_cast<std::size_t>(state)); }
};

std::string percent_text(double share) {
    return fmt::format("{:.1f}%", 100 * share);
}

std::vector<ResourceTimes> resource_times(const ShopLayout& layout, const Net& net, const Tally& tally) {
    const auto runs = static_cast<double>(tally.runs);
    const Usage usage(net, tally.totals);
    std::vector<ResourceTimes> times(layout.shop.resources.size());
    for (const PlaceUse& use : layout.uses) {
        times[use.resource][use.state] +=
            use.amount * usage.token_time(use.place) / net.scale().ticks_per_unit() / runs;
    }
    for (TransitionId t = 0; t < layout.events.size(); ++t) {
        if (layout.events[t].kind != ShopEvent::Kind::finish) continue;
        const double work = net.scale().units(net.delay(t)) * usage.firings(t) / runs;
        for (const Claim& claim : layout.holds[layout.events[t].leaves.front()].claims) {
            times[layout.stocks[claim.stock].resource].productive += claim.amount * work;
        }
    }
    return times;
}

void add_resource_usage(const ShopLayout& layout, const Net& net, const Tally& tally, Result& result) {
    std::vector<ResourceTimes> times = resource_times(layout, net, tally);
    const double length =
        Usage(net, tally.totals).time() / net.scale().ticks_per_unit() / static_cast<double>(tally.runs);
    Table table{"Resources: share of the time",
                {"resource", "count", "busy", "productive", "blocked", "down", "idle"},
                {}};
    Json& usage = result.json["usage"];
    usage["resources"] = Json::array();
    std::pair<double, const ShopResource*> tightest{0, nullptr};
    for (ShopIndex index = 0; index < times.size(); ++index) {
        const ShopResource& resource = layout.shop.resources[index];
        ResourceTimes& time = times[index];
        const auto share = [&](double part) { return length > 0 ? part / (length * resource.count) : 0; };
        Json row{{"name", resource.name}, {"count", resource.count}};
        for (std::size_t state = 0; state < kUnitStateNames.size(); ++state)
            row[kUnitStateNames.at(state)] = time.by_state.at(state);
        row["productive"] = time.productive;
        row["utilisation"] = share(time[UnitState::busy]);
        usage["resources"].push_back(std::move(row));
        table.rows.push_back(
            {resource.name, count_text(resource.count), percent_text(share(time[UnitState::busy])),
             percent_text(share(time.productive)), percent_text(share(time[UnitState::blocked])),
             percent_text(share(time[UnitState::down])), percent_text(share(time[UnitState::idle]))});
        const double load = share(time[UnitState::busy] + time[UnitState::down]);
        if (time[UnitState::busy] > 0 && load > tightest.first) tightest = {load, &resource};
    }
    if (tightest.second == nullptr) return;
    usage["bottleneck"] = tightest.second->name;
    result.document.add(std::move(table));
    result.document.say(fmt::format("The bottleneck is '{}', which is busy or down {} of the time.",
                                    tightest.second->name, percent_text(tightest.first)));
}

/// Adds `value(i)` under each of `nodes`' names.
template <class Nodes, class Value>
Table named_means(const Nodes& nodes, Value value, Json& json, Table table) {
    std::vector<std::pair<std::string, Json>> entries;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        entries.emplace_back(nodes[i].name, value(i));
        table.rows.push_back({nodes[i].name, number_text(value(i))});
    }
    json = Json::object_t(entries.begin(), entries.end());
    return table;
}

}  // namespace

void add_usage(const Problem& problem, const Tally& tally, Result& result) {
    const Usage usage(*problem.net, tally.totals);
    if (tally.runs == 0) return;
    const Net& net = *problem.net;
    const double time = usage.time();
    const auto mean_firings = [&](std::size_t t) {
        return usage.firings(static_cast<TransitionId>(t)) / static_cast<double>(tally.runs);
    };
    const auto mean_tokens = [&](std::size_t p) {
        return time > 0 ? usage.token_time(static_cast<PlaceId>(p)) / time : net.initial_marking()[p];
    };
    Table firings = named_means(net.model().transitions, mean_firings, result.json["usage"]["firings"],
                                {"Firings", {"transition", "mean in a run"}, {}});
    Table tokens = named_means(net.model().places, mean_tokens, result.json["usage"]["tokens"],
                               {"Tokens", {"place", "mean over time"}, {}});
    if (problem.loaded->shop) {
        add_resource_usage(*problem.loaded->shop, net, tally, result);
        return;
    }
    result.document.add(std::move(firings));
    result.document.add(std::move(tokens));
}

}  // namespace tokenrace::core
