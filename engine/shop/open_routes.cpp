#include "engine/shop/open_routes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engine/shop/description.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Takes the first `done` operations out of `route`, and counts them off. False when none is left.
bool drop_done(Route& route, std::int64_t& done) {
    if (done == 0) return true;
    if (const std::int64_t count = operation_count(route); count <= done) {
        done -= count;
        return false;
    }
    if (route.kind == Route::Kind::choice) route.parts.resize(1);
    auto first_left = route.parts.begin();
    while (!drop_done(*first_left, done)) ++first_left;
    route.parts.erase(route.parts.begin(), first_left);
    return true;
}

/// Takes out the alternatives that cannot be done. False when the route cannot, for want of `gone`.
bool drop_impossible(const Shop& shop, Route& route, std::set<ShopIndex>& gone) {
    if (route.kind == Route::Kind::operation) {
        for (const ResourceNeed& need : shop.operations[route.operation].needs) {
            if (shop.resources[need.resource].count > 0) continue;
            gone.insert(need.resource);
            return false;
        }
        return true;
    }
    std::vector<Route> kept;
    std::set<ShopIndex> missed;
    for (Route& part : route.parts) {
        if (drop_impossible(shop, part, missed)) kept.push_back(std::move(part));
    }
    const bool is_possible =
        route.kind == Route::Kind::choice ? !kept.empty() : kept.size() == route.parts.size();
    if (!is_possible) gone.merge(missed);
    route.parts = std::move(kept);
    return is_possible;
}

}  // namespace

std::vector<std::optional<Route>> open_routes(const Shop& shop) {
    constexpr std::size_t kMostNamed = 50;
    std::vector<std::optional<Route>> routes;
    std::vector<std::string_view> unmade;
    std::set<ShopIndex> gone;
    for (const ShopJob& job : shop.jobs) {
        Route route = job.route;
        std::int64_t done = job.done;
        const bool is_open = drop_done(route, done);
        const bool is_possible = is_open && drop_impossible(shop, route, gone);
        if (is_open && !is_possible && (job.executions > 0 || job.is_endless)) unmade.emplace_back(job.name);
        routes.push_back(is_possible ? std::optional(std::move(route)) : std::nullopt);
    }
    for (const ShopTask& task : shop.tasks) {
        if (task.count > 0 &&
            std::ranges::none_of(task.jobs, [&](ShopIndex job) { return routes[job].has_value(); }))
            unmade.emplace_back(task.name);
    }
    if (unmade.empty()) return routes;
    std::vector<std::string_view> wanting;
    wanting.reserve(gone.size());
    for (const ShopIndex resource : gone) wanting.emplace_back(shop.resources[resource].name);
    const std::size_t count = unmade.size();
    unmade.resize(std::min(count, kMostNamed));
    throw NoAnswer(
        fmt::format("without '{}', {} cannot be made: {}{}. --set JOB.executions=0 leaves an order out",
                    fmt::join(wanting, "' and '"), count == 1 ? "one order" : fmt::format("{} orders", count),
                    fmt::join(unmade, ", "), count > kMostNamed ? " and others" : ""));
}

}  // namespace tokenrace::core
