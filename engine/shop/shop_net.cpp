#include "engine/shop/shop_net.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/shop/assembly.hpp"
#include "engine/shop/net_features.hpp"
#include "engine/support/limits.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// One way in which a part may be ready for what follows.
struct Readiness {
    std::vector<PlaceId> places;   ///< Each has a token.
    std::vector<ShopIndex> holds;  ///< What the part still occupies.
    bool is_forked = false;        ///< `places` has one for each branch of the parallel that follows.
    bool begins_execution = false;
    ShopIndex task = kNoShopIndex;
};
using Ways = std::vector<Readiness>;

/// Where a part goes once it has let go of everything. Empty when it stays where it is.
using Outlet = std::vector<PlaceId>;

using StockAmounts = std::map<ShopIndex, Tokens>;

std::vector<Arc> one_token_each(const std::vector<PlaceId>& places) {
    std::vector<Arc> arcs;
    arcs.reserve(places.size());
    for (const PlaceId place : places) arcs.push_back({place, 1});
    return arcs;
}

/// Lays out one job's route, from first to last.
class RouteLayer {
public:
    RouteLayer(ShopAssembly& assembly, ShopIndex job, Tokens most_parts)
        : assembly_(assembly), shop_(assembly.shop()), job_(job), most_parts_(most_parts) {}

    /// Returns the ways in which a part may come out: none when there is an `outlet`.
    Ways lay(const Route& route, const Ways& ways, const Outlet& outlet) {
        switch (route.kind) {
            case Route::Kind::sequence:
                return lay_sequence(route, ways, outlet);
            case Route::Kind::choice:
                return lay_choice(route, ways, outlet);
            case Route::Kind::parallel:
                return lay_parallel(route, ways, outlet);
            case Route::Kind::operation:
                break;
        }
        return lay_operation(route.operation, ways, outlet);
    }

private:
    [[nodiscard]] std::string named(const std::string& what) const {
        return shop_.jobs[job_].name + "." + what;
    }

    PlaceId queue_before(const Route& route) {
        if (route.kind != Route::Kind::operation) return queue_before(route.parts.front());
        return assembly_.add_place(named(shop_.operations[route.operation].name + ".queue"));
    }

    PlaceId queue_after(const Route& route) {
        if (route.kind != Route::Kind::operation) return queue_after(route.parts.back());
        return assembly_.add_place(named(shop_.operations[route.operation].name + ".done"));
    }

    [[nodiscard]] ShopEvent event(ShopEvent::Kind kind, const Readiness& way, ShopIndex hold) const {
        return {kind, job_, way.task, way.begins_execution, way.holds, hold};
    }

    [[nodiscard]] Readiness in_hold(ShopIndex hold) const {
        return {assembly_.layout().holds[hold].places, {hold}};
    }

    [[nodiscard]] StockAmounts held_by(const Readiness& way) const {
        StockAmounts held;
        for (const ShopIndex hold : way.holds) {
            for (const Claim& claim : assembly_.layout().holds[hold].claims) {
                const Tokens count = assembly_.layout().stocks[claim.stock].count;
                held[claim.stock] += std::min(claim.amount, count - held[claim.stock]);
            }
        }
        return held;
    }

    /// Adds the transition by which a part leaves `way` for `hold`, if any, and marks `outputs`.
    /// It takes the resources that the hold lacks and gives back the others.
    void add_move(const std::string& name, ShopEvent::Kind kind, const Readiness& way, ShopIndex hold,
                  const std::vector<PlaceId>& outputs, double delay = 0) {
        Transition move{name, one_token_each(way.places), one_token_each(outputs), {Law::delay, {delay}}};
        StockAmounts surplus = held_by(way);
        if (hold != kNoShopIndex) {
            const Hold& entered = assembly_.layout().holds[hold];
            for (const PlaceId place : entered.places) move.outputs.push_back({place, 1});
            for (const Claim& claim : entered.claims) surplus[claim.stock] -= claim.amount;
        }
        for (const auto& [stock, amount] : surplus) {
            if (amount == 0) continue;
            (amount > 0 ? move.outputs : move.inputs)
                .push_back({assembly_.layout().stocks[stock].free, std::abs(amount)});
        }
        assembly_.add_transition(std::move(move), event(kind, way, hold));
    }

    /// False when `claims` would have the part swap a unit that it holds for another of the same resource.
    [[nodiscard]] bool keeps_its_units(const Readiness& way, const std::vector<Claim>& claims) const {
        const auto resource_of = [&](ShopIndex stock) { return assembly_.layout().stocks[stock].resource; };
        StockAmounts given_up = held_by(way);
        assembly_.charge(way.holds.empty() ? 0 : given_up.size() + claims.size());
        std::vector<ShopIndex> taken;
        for (const Claim& claim : claims) {
            if (given_up.erase(claim.stock) == 0) taken.push_back(resource_of(claim.stock));
        }
        return std::ranges::none_of(given_up, [&](const auto& entry) {
            return std::ranges::binary_search(taken, resource_of(entry.first));
        });
    }

    /// Parts that can be interrupted each get a place of their own. In a common one, the calendar would
    /// always restart the youngest.
    [[nodiscard]] Tokens lanes_for(const ShopOperation& operation) const {
        if (!operation.reliability.can_fail()) return 1;
        Tokens lanes = std::max(most_parts_, 1);
        for (const ResourceNeed& need : operation.needs) {
            const ShopResource& resource = shop_.resources[need.resource];
            lanes = std::min(lanes, resource.reliability.can_fail() ? 1 : resource.count / need.amount);
        }
        return lanes;
    }

    Ways lay_operation(ShopIndex index, const Ways& ways, const Outlet& outlet) {
        const ShopOperation& operation = shop_.operations[index];
        const int visit = ++visits_[index];
        const std::string step =
            named(visit == 1 ? operation.name : fmt::format("{}~{}", operation.name, visit));
        const Tokens lanes = lanes_for(operation);
        Ways onward;
        for (const std::vector<Claim>& claims : assembly_.allocations(operation)) {
            const std::string variant = step + assembly_.units_label(claims);
            ShopIndex waiting = kNoShopIndex;
            if (outlet.empty()) {
                waiting = assembly_.add_hold(variant, {false, job_, index, claims, {}});
                onward.push_back(in_hold(waiting));
            }
            for (Tokens lane = 0; lane < lanes; ++lane) {
                const std::string name = lanes == 1 ? variant : fmt::format("{}@{}", variant, lane + 1);
                const ShopIndex working = assembly_.add_hold(name, {true, job_, index, claims, {}});
                std::vector<PlaceId> outputs = outlet;
                if (lanes > 1) outputs.push_back(assembly_.add_place(name + ".free", 1));
                for (Readiness way : ways) {
                    if (!keeps_its_units(way, claims)) continue;
                    if (lanes > 1) way.places.push_back(outputs.back());
                    add_move(name + ".start", ShopEvent::Kind::start, way, working, {});
                }
                add_move(name, ShopEvent::Kind::finish, in_hold(working), waiting, outputs,
                         operation.duration.parameters[0]);
            }
        }
        return onward;
    }

    Ways lay_sequence(const Route& route, Ways ways, const Outlet& outlet) {
        for (std::size_t i = 0; i + 1 < route.parts.size(); ++i) {
            const Route& next = route.parts[i + 1];
            if (!shop_.has_buffers || route.parts[i].kind == Route::Kind::parallel) {
                ways = lay(route.parts[i], ways, {});
                continue;
            }
            Readiness queued;
            queued.is_forked = next.kind == Route::Kind::parallel;
            if (!queued.is_forked) queued.places = {queue_before(next)};
            for (std::size_t branch = 0; queued.is_forked && branch < next.parts.size(); ++branch) {
                queued.places.push_back(queue_before(next.parts[branch]));
            }
            lay(route.parts[i], ways, queued.places);
            ways = {queued};
        }
        return lay(route.parts.back(), ways, outlet);
    }

    Ways lay_choice(const Route& route, const Ways& ways, const Outlet& outlet) {
        Ways onward;
        for (const Route& option : route.parts) {
            const Ways out = lay(option, ways, outlet);
            onward.insert(onward.end(), out.begin(), out.end());
        }
        return onward;
    }

    /// The ways into each branch. What the part holds goes with the first.
    std::vector<Ways> fork(const Route& route, const Ways& ways) {
        std::vector<Ways> entries(route.parts.size());
        const bool is_forked = ways.front().is_forked;
        const bool holds = !ways.front().holds.empty();
        std::vector<PlaceId> queues;
        for (std::size_t i = holds ? 1 : 0; i < entries.size(); ++i) {
            queues.push_back(is_forked ? ways.front().places[i] : queue_before(route.parts[i]));
            entries[i].push_back({{queues.back()}, {}});
        }
        if (is_forked) return entries;
        for (const Readiness& way : ways) {
            ShopIndex carried = kNoShopIndex;
            if (holds) {
                Hold hold{false, job_, assembly_.layout().holds[way.holds.front()].operation, {}, {}};
                for (const auto& [stock, amount] : held_by(way)) hold.claims.push_back({stock, amount});
                carried = assembly_.add_hold(named("fork"), std::move(hold));
                entries.front().push_back(in_hold(carried));
            }
            add_move(named("fork"), ShopEvent::Kind::fork, way, carried, queues);
        }
        return entries;
    }

    Ways lay_parallel(const Route& route, const Ways& ways, const Outlet& outlet) {
        const std::vector<Ways> entries = fork(route, ways);
        Ways joined(1);
        for (std::size_t i = 0; i < entries.size(); ++i) {
            const bool lets_go = shop_.has_buffers || !outlet.empty();
            const Outlet end = lets_go ? Outlet{queue_after(route.parts[i])} : Outlet{};
            Ways ends = lay(route.parts[i], entries[i], end);
            if (lets_go) ends = {{end, {}}};
            joined = combined(joined, ends);
        }
        if (outlet.empty()) return joined;
        add_move(named("join"), ShopEvent::Kind::join, joined.front(), kNoShopIndex, outlet);
        return {};
    }

    Ways combined(const Ways& firsts, const Ways& seconds) {
        Ways result;
        for (const Readiness& first : firsts) {
            for (const Readiness& second : seconds) {
                Readiness& both = result.emplace_back(first);
                both.places.insert(both.places.end(), second.places.begin(), second.places.end());
                both.holds.insert(both.holds.end(), second.holds.begin(), second.holds.end());
                assembly_.charge(both.places.size());
            }
        }
        return result;
    }

    ShopAssembly& assembly_;
    const Shop& shop_;
    ShopIndex job_;
    Tokens most_parts_;
    std::map<ShopIndex, int> visits_;  // by operation
};

Tokens total_executions(const Shop& shop) {
    std::int64_t total = 0;
    for (const ShopJob& job : shop.jobs) total += job.executions;
    for (const ShopTask& task : shop.tasks) total += task.count;
    if (total > kMaxTokens) {
        throw InputError(fmt::format("the shop asks for {} executions; the limit is {}", total, kMaxTokens));
    }
    return static_cast<Tokens>(total);
}

void lay_job(ShopAssembly& assembly, ShopIndex index, Ways ways) {
    const ShopJob& job = assembly.shop().jobs[index];
    if (job.route.kind != Route::Kind::operation && job.route.parts.empty()) return;  // it cannot be made
    Tokens most_parts = job.executions;
    for (const Readiness& way : ways) most_parts += assembly.shop().tasks[way.task].count;
    if (job.executions > 0 || ways.empty()) {
        ways.push_back({{assembly.add_place(job.name + ".todo", job.executions)}, {}, false, true});
    }
    Outlet outlet{assembly.done()};
    if (job.lot_size) {
        outlet.push_back(assembly.add_place(job.name + ".lot", *job.lot_size));
        for (Readiness& way : ways) way.places.push_back(outlet.back());
        most_parts = std::min(most_parts, *job.lot_size);
    }
    RouteLayer(assembly, index, most_parts).lay(job.route, ways, outlet);
}

}  // namespace

ShopNet build_shop_net(Shop shop) {
    const Tokens executions = total_executions(shop);
    ShopAssembly assembly(plain_shop(std::move(shop)));
    std::vector<Ways> ways_by_job(assembly.shop().jobs.size());
    for (ShopIndex index = 0; index < assembly.shop().tasks.size(); ++index) {
        const ShopTask& task = assembly.shop().tasks[index];
        const PlaceId todo = assembly.add_place(task.name + ".todo", task.count);
        for (const ShopIndex job : task.jobs) ways_by_job[job].push_back({{todo}, {}, false, true, index});
    }
    for (ShopIndex job = 0; job < ways_by_job.size(); ++job)
        lay_job(assembly, job, std::move(ways_by_job[job]));
    return std::move(assembly).finish(executions);
}

}  // namespace tokenrace::core
