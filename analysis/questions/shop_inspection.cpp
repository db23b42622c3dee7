#include "analysis/questions/shop_inspection.hpp"

#include <cmath>

#include "engine/net/law.hpp"
#include "engine/shop/compiled_shop.hpp"
#include "engine/shop/description.hpp"
#include "engine/shop/open_routes.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

void add_load(const Shop& shop, const ShopJob& job, const Route& route, double times,
              std::vector<ShopLoad::Resource>& loads) {
    for (const Route& part : route.parts)
        add_load(shop, job, part,
                 route.kind == Route::Kind::choice ? times / static_cast<double>(route.parts.size()) : times,
                 loads);
    if (route.kind != Route::Kind::operation) return;
    const ShopOperation& operation = shop.operations[route.operation];
    for (const auto& [resource, amount] : operation.needs) {
        loads[resource].operations += times;
        loads[resource].work += times * amount * mean_work(operation, job);
        loads[resource].setup += times * amount * mean_of(operation.setup);
    }
}

/// The work under way has had its set-up, and only its rest counts.
void discount_work_under_way(const CompiledShop& compiled, ShopIndex index,
                             std::vector<ShopLoad::Resource>& loads) {
    const CompiledShop::Job& job = compiled.jobs[index];
    if (job.running == kNoShopIndex) return;
    const CompiledShop::Way& way = compiled.ways[job.running];
    if (compiled.exits[way.step].size() > 1) return;
    for (const auto& [resource, amount] : compiled.needs(job.running)) {
        loads[resource].work +=
            amount * (compiled.scale.units(job.remaining) - compiled.scale.units(way.work));
        loads[resource].setup -= amount * mean_of(compiled.shop().operations[way.operation].setup);
    }
}

}  // namespace

Problem inspected_problem(const Plant& plant, const InspectOptions& options, const Listener& listener) {
    try {
        return {plant, options.scenario, options.max_states, listener};
    } catch (const InputError&) {
        if (plant.shop() == nullptr || options.timed || options.sequence) throw;
        return {plant, options.scenario, options.max_states, listener, Problem::Form::shop};
    }
}

double least_markings(const Shop& shop) {
    double markings = 1;
    for (const ShopJob& job : shop.jobs) {
        const std::size_t steps = job.route.kind == Route::Kind::sequence ? job.route.parts.size() : 1;
        if (shop.has_buffers && job.executions > 0) markings *= static_cast<double>(steps + 1);
    }
    return markings;
}

ShopLoad shop_load(const std::shared_ptr<const Shop>& shop) {
    const CompiledShop compiled(shop, false);
    ShopLoad load;
    for (const ShopResource& resource : shop->resources)
        load.resources.push_back({resource.name, resource.count});
    std::vector<double> executions;
    executions.reserve(shop->jobs.size());
    for (const ShopJob& job : shop->jobs) executions.push_back(job.is_endless ? 0 : job.executions);
    for (const ShopTask& task : shop->tasks) {
        for (const ShopIndex job : task.jobs)
            executions[job] += task.count / static_cast<double>(task.jobs.size());
    }
    const std::vector<std::optional<Route>> routes = open_routes(*shop);
    for (ShopIndex index = 0; index < routes.size(); ++index) {
        const ShopJob& job = shop->jobs[index];
        const std::optional<Route>& route = routes[index];
        if (!route || executions[index] == 0) continue;
        ++load.orders;
        if (job.due > load.horizon.value_or(0)) load.horizon = job.due;
        add_load(*shop, job, *route, executions[index], load.resources);
        discount_work_under_way(compiled, index, load.resources);
    }
    for (ShopIndex index = 0; index < load.resources.size(); ++index) {
        ShopLoad::Resource& resource = load.resources[index];
        const auto& [uptime, repair] = shop->resources[index].reliability;
        if (uptime && repair) resource.availability = 1 / (1 + mean_of(*repair) / mean_of(*uptime));
        const WorkCalendar& calendar = compiled.calendars[compiled.resources[index].calendar];
        const double pace = resource.count * resource.availability;
        if (load.horizon)
            resource.capacity =
                pace * compiled.scale.units(calendar.time_on(0, compiled.ticks(*load.horizon)));
        if (resource.work + resource.setup <= 0 || pace == 0) continue;
        const Time through = calendar.end_of(0, compiled.ticks((resource.work + resource.setup) / pace));
        resource.through = through == kNever ? HUGE_VAL : compiled.scale.units(through);
    }
    return load;
}

}  // namespace tokenrace::core
