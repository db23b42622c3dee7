#include "engine/shop/net_features.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "engine/shop/open_routes.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

bool fails_exponentially(const Reliability& reliability) {
    return !reliability.uptime || (reliability.uptime->law == Law::exponential &&
                                   reliability.repair.value_or(Timing{}).law == Law::exponential);
}

std::string_view beyond_net(const ShopResource& resource) {
    const bool can_fail = resource.reliability.can_fail();
    if (resource.shift != kNoShopIndex) return "the shift";
    if (!resource.closed.empty()) return "the closures";
    if (resource.buffer) return "the finite buffer";
    if (!resource.changeovers.empty()) return "the set-up table";
    if (resource.down > 0) return "the starting state (down)";
    if (can_fail && resource.crew != kNoShopIndex) return "the repair crew";
    if (can_fail && resource.fails == ShopResource::Fails::busy) return "the failures only while busy";
    return fails_exponentially(resource.reliability) ? "" : "the uptime or repair law";
}

std::string_view beyond_net(const Shop& shop, const ShopOperation& operation) {
    if (mean_of(operation.setup) > 0) return "the set-up";
    if (!has_fixed_work(operation)) return "the random work";
    if (can_be_interrupted(shop, operation) && interrupted_of(shop, operation) == InterruptedWork::resume)
        return "the work that resumes";
    return fails_exponentially(operation.reliability) ? "" : "the uptime or repair law";
}

std::string_view beyond_net(const ShopJob& job) {
    if (job.arrivals) return "the arrivals";
    if (job.is_endless) return "the endless executions";
    if (job.done > 0 || job.remaining) return "the starting state (done, remaining)";
    return job.release > 0 ? "the release date" : "";
}

/// Gives `job` operations of its own in place of those whose work depends on its pieces.
void fix_lot_work(Shop& shop, const ShopJob& job, Route& route, std::map<ShopIndex, ShopIndex>& copies) {
    for (Route& part : route.parts) fix_lot_work(shop, job, part, copies);
    if (route.kind != Route::Kind::operation || !shop.operations[route.operation].per_piece) return;
    const auto [entry, is_new] =
        copies.emplace(route.operation, static_cast<ShopIndex>(shop.operations.size()));
    if (is_new) {
        ShopOperation copy = shop.operations[route.operation];
        copy.duration = fixed_time(mean_work(copy, job));
        copy.per_piece.reset();
        shop.operations.push_back(std::move(copy));
    }
    route.operation = entry->second;
}

}  // namespace

std::optional<std::string> feature_beyond_net(const Shop& shop) {
    for (const ShopResource& resource : shop.resources) {
        if (const std::string_view what = beyond_net(resource); !what.empty())
            return fmt::format("{} of resource '{}'", what, resource.name);
    }
    for (const ShopOperation& operation : shop.operations) {
        if (const std::string_view what = beyond_net(shop, operation); !what.empty())
            return fmt::format("{} of operation '{}'", what, operation.name);
    }
    for (const ShopJob& job : shop.jobs) {
        if (const std::string_view what = beyond_net(job); !what.empty())
            return fmt::format("{} of job '{}'", what, job.name);
    }
    return std::nullopt;
}

Shop plain_shop(Shop shop) {
    if (const std::optional<std::string> feature = feature_beyond_net(shop))
        throw InputError(fmt::format(
            "this needs the shop's net, which cannot hold {}. tuned and the dispatching rules run any shop",
            *feature));
    const std::vector<std::optional<Route>> routes = open_routes(shop);
    for (ShopIndex index = 0; index < shop.jobs.size(); ++index) {
        ShopJob& job = shop.jobs[index];
        const std::optional<Route>& route = routes[index];
        job.route = route.value_or(Route{Route::Kind::sequence});
        if (!route) {
            for (ShopTask& task : shop.tasks) std::erase(task.jobs, index);
        }
        std::map<ShopIndex, ShopIndex> copies;
        fix_lot_work(shop, job, job.route, copies);
    }
    for (ShopOperation& operation : shop.operations)
        std::ranges::sort(operation.needs, {}, &ResourceNeed::resource);
    return shop;
}

}  // namespace tokenrace::core
