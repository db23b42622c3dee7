#include "commands/plan/shop_schedule.hpp"

#include <fmt/format.h>

#include <map>

#include "engine/shop/timeline.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

void add_routing(const ShopLayout& layout, const Schedule& plan, const ShopTimeline& timeline,
                 Result& result) {
    const Shop& shop = layout.shop;
    std::vector<std::uint64_t> executions(shop.jobs.size());
    for (const Firing& step : plan) {
        const ShopEvent& event = layout.events[step.transition];
        if (event.begins_execution) ++executions[event.job];
    }
    std::vector<std::map<ShopIndex, std::uint64_t>> runs(shop.jobs.size());  // by job, then by operation
    for (const OperationRun& run : timeline.operations) ++runs[run.job][run.operation];

    Table table{"Routing", {"job", "executions", "operations"}, {}};
    Json& jobs = result.json["jobs"];
    for (ShopIndex job = 0; job < shop.jobs.size(); ++job) {
        std::vector<std::string> names;
        for (const auto& [operation, count] : runs[job]) {
            names.push_back(shop.operations[operation].name +
                            (count == executions[job] ? "" : fmt::format(" ({})", count)));
        }
        jobs[shop.jobs[job].name] = {{"executions", executions[job]}};
        table.rows.push_back(
            {shop.jobs[job].name, count_text(executions[job]), fmt::format("{}", fmt::join(names, ", "))});
    }
    result.document.add(std::move(table));
}

}  // namespace

void add_shop_schedule(const ShopLayout& layout, const TimeScale& scale, const Schedule& plan,
                       Result& result) {
    const Shop& shop = layout.shop;
    const ShopTimeline timeline = shop_timeline(layout, plan);
    add_routing(layout, plan, timeline, result);

    Table table{"Schedule", {"start", "end", "job", "operation", "resources"}, {}};
    Json& operations = result.json["operations"] = Json::array();
    for (const OperationRun& run : timeline.operations) {
        std::vector<std::string> units;
        units.reserve(run.units.size());
        for (const ResourceUnit& unit : run.units)
            units.push_back(unit_name(shop.resources[unit.resource], unit.unit));
        const std::string& job = shop.jobs[run.job].name;
        const std::string& operation = shop.operations[run.operation].name;
        operations.push_back({{"job", job},
                              {"operation", operation},
                              {"resources", units},
                              {"start", scale.units(run.from)},
                              {"end", scale.units(run.to)}});
        table.rows.push_back({number_text(scale.units(run.from)), number_text(scale.units(run.to)), job,
                              operation, fmt::format("{}", fmt::join(units, ", "))});
    }
    result.document.add(std::move(table));
}

}  // namespace tokenrace::core
