#include "io/results/shop_simulation.hpp"

#include "engine/shop/assumptions.hpp"
#include "engine/shop/description.hpp"
#include "engine/shop/layout.hpp"
#include "io/output/shop_clock.hpp"
#include "io/results/phrases.hpp"
#include "io/results/shop_phrases.hpp"
#include "io/shop_pages/schedule.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostOrdersShown = 60;
constexpr std::size_t kMostDispatchedShown = 3;     // for each resource
constexpr std::size_t kMostDispatchedListed = 100;  // in JSON

std::string chance_text(const Interval& chance) {
    if (chance.value == 0) return fmt::format("under {:.2g}%", 100 * chance.high);
    if (chance.value == 1) return fmt::format("over {:.4g}%", std::floor(1e4 * chance.low) / 100);
    return interval_text(100 * chance.value, 100 * chance.low, 100 * chance.high) + "%";
}

/// "weighted tardiness" and "1230 ± 45 min".
std::pair<std::string, std::string> objective_words(const Shop& shop, const ObjectiveEstimate& objective) {
    const bool has_unit = shop.unit && objective.name != Objective::late;
    return {std::string(objective_noun(objective.name)),
            estimate_text(objective.mean) + (has_unit ? " " + std::string(unit_symbol(*shop.unit)) : "")};
}

std::string shop_headline(const Shop& shop, const Simulation& result, const Simulation::Durations& duration) {
    const ShopClock clock(shop);
    std::string text = fmt::format("Under {}, all is done ", result.controller.name);
    text += shop.start ? "by " + clock.end_text(duration.mean.value)
                       : "after " + objective_words(shop, {Objective::makespan, duration.mean}).second;
    text += fmt::format(" on average, and in 90% of the runs by {}.", clock.end_text(duration.p90));
    const auto count = [&](double least) {
        return std::ranges::count_if(result.orders, [&](const OrderEstimate& order) {
            return order.late && order.late->value >= least;
        });
    };
    if (const auto dated = count(0); dated > 0) {
        const auto some = [](std::ptrdiff_t number) {
            return number == 0 ? "none is" : fmt::format("{} {}", number, number == 1 ? "is" : "are");
        };
        text += fmt::format(" Of {} with a due date, {} probably late, and {} at a risk of 10% to 50%.",
                            count_text(dated, "order"), some(count(0.5)), some(count(0.1) - count(0.5)));
    }
    if (result.objective && result.objective->name != Objective::makespan) {
        const auto [noun, value] = objective_words(shop, *result.objective);
        text += fmt::format(" The mean {} is {}.", noun, value);
    }
    return text;
}

Table shop_summary(const Shop& shop, const SimulationOptions& options, const Simulation& result) {
    const ShopClock clock(shop);
    Table table{fmt::format("{}, with 95% intervals", count_text(result.runs, "run"))};
    if (result.objective && result.objective->name != Objective::makespan) {
        const auto [noun, value] = objective_words(shop, *result.objective);
        table.rows.push_back({"mean " + noun, value});
    }
    if (const auto& duration = result.duration) {
        table.rows.insert(
            table.rows.end(),
            {{"mean makespan", objective_words(shop, {Objective::makespan, duration->mean}).second},
             {"earliest end", clock.end_text(duration->min)},
             {"50% done by", clock.end_text(duration->p50)},
             {"90% done by", clock.end_text(duration->p90)},
             {"99% done by", clock.end_text(duration->p99)},
             {"latest end", clock.end_text(duration->max)}});
    }
    table.rows.push_back({"runs that finished all work", count_text(result.outcomes.reached)});
    if (result.late && options.deadline)
        table.rows.push_back(
            {"probability of missing " + clock.end_text(*options.deadline), estimate_text(*result.late)});
    return table;
}

Json orders_json(const Shop& shop, std::span<const OrderEstimate> orders) {
    Json list = Json::array();
    for (const OrderEstimate& order : orders) {
        Json item{{"name", order.name}, {"finish", Json::object()}};
        put_instant(item["finish"], "mean", shop, order.finish.mean);
        put_instant(item["finish"], "p50", shop, order.finish.p50);
        put_instant(item["finish"], "p90", shop, order.finish.p90);
        if (order.due && order.late) {
            put_instant(item, "due", shop, *order.due);
            item.update({{"late", probability_json(*order.late)}, {"tardiness", order.tardiness}});
        }
        item.update({{"weight", shop.jobs[order.job].weight}, {"runs", order.runs}});
        list.push_back(std::move(item));
    }
    return list;
}

/// Those most likely to be late come first, then those that finish last.
Table orders_table(const Shop& shop, std::vector<OrderEstimate> orders) {
    const ShopClock clock(shop);
    const bool has_dates =
        std::ranges::any_of(orders, [](const OrderEstimate& order) { return order.due.has_value(); });
    Table table{"Orders", {"order", "mean finish", "50% by", "90% by"}};
    if (has_dates) table.header.insert(table.header.end(), {"due", "chance of being late", "mean tardiness"});
    if (has_dates || orders.size() > kMostOrdersShown) {
        std::ranges::stable_sort(orders, std::greater{}, [](const OrderEstimate& order) {
            return std::tuple(order.late ? order.late->value : -1, order.tardiness, order.finish.mean);
        });
        table.title += has_dates ? ", those most at risk first" : ", the last first";
    }
    if (orders.size() > kMostOrdersShown) {
        table.title +=
            fmt::format(" ({} of {}; --json has all)", kMostOrdersShown, count_text(orders.size()));
        orders.resize(kMostOrdersShown);
    }
    for (const OrderEstimate& order : orders) {
        std::vector<std::string>& row = table.rows.emplace_back(std::vector{order.name});
        for (const double time : {order.finish.mean, order.finish.p50, order.finish.p90})
            row.push_back(clock.end_text(time));
        if (order.due && order.late)
            row.insert(row.end(), {clock.end_text(*order.due), chance_text(*order.late),
                                   clock.length_text(order.tardiness)});
        row.resize(table.header.size());
    }
    return table;
}

void describe_resource_times(std::span<const ResourceTimes> resources, Answer& answer) {
    Table table{"Resources: share of the time",
                {"resource", "count", "work", "set-up", "lost work", "blocked", "down", "off shift", "idle"}};
    Json& list = answer.json["resources"] = Json::array();
    for (const ResourceTimes& times : resources) {
        list.push_back({{"name", times.name},
                        {"count", times.count},
                        {"work", times.work},
                        {"setup", times.setup},
                        {"lost", times.lost},
                        {"blocked", times.blocked},
                        {"down", times.down},
                        {"off_shift", times.off_shift},
                        {"idle", times.idle}});
        if (times.total() == 0) continue;
        std::vector<std::string>& row =
            table.rows.emplace_back(std::vector{times.name, count_text(times.count)});
        for (const double part :
             {times.work, times.setup, times.lost, times.blocked, times.down, times.off_shift, times.idle})
            row.push_back(part == 0 ? "-" : fmt::format("{:.1f}%", 100 * part / times.total()));
    }
    if (!table.rows.empty()) answer.document.add(std::move(table));
}

void describe_dispatch(const Shop& shop, const ShopTrace& nominal, Answer& answer) {
    const ShopClock clock(shop);
    std::vector<std::vector<std::pair<const ShopTrace::Operation*, Tokens>>> lists(shop.resources.size());
    for (const ShopTrace::Operation& operation : nominal.operations) {
        for (const auto [resource, number] : operation.units) {
            if (lists[resource].size() < kMostDispatchedListed)
                lists[resource].emplace_back(&operation, number);
        }
    }
    Table table{"What each resource does next, if every time is its mean and nothing more fails",
                {"resource", "order", "operation", "start", "end"}};
    Json& json = answer.json["dispatch"] = Json::array();
    for (ShopIndex resource = 0; resource < lists.size(); ++resource) {
        Json entries = Json::array();
        for (const auto& [operation, number] : lists[resource]) {
            const std::string unit = unit_name(shop.resources[resource], number);
            const std::string& job = shop.jobs[operation->job].name;
            const std::string& name = shop.operations[operation->operation].name;
            if (entries.size() < kMostDispatchedShown) {
                table.rows.push_back(
                    {unit, job, operation_text(shop.operations[operation->operation]),
                     operation->was_under_way ? "under way" : clock.instant_text(operation->start),
                     operation->is_finished ? clock.end_text(operation->end) : "later"});
            }
            Json entry{
                {"job", job}, {"operation", name}, {"unit", unit}, {"under_way", operation->was_under_way}};
            put_instant(entry, "start", shop, operation->start);
            entry["end"] = nullptr;
            if (operation->is_finished) put_instant(entry, "end", shop, operation->end);
            entries.push_back(std::move(entry));
        }
        json.push_back({{"resource", shop.resources[resource].name}, {"operations", std::move(entries)}});
    }
    if (!table.rows.empty()) answer.document.add(std::move(table));
}

}  // namespace

void describe_shop_runs(const Problem& problem, const SimulationOptions& options, const Simulation& result,
                        Answer& answer) {
    const Shop& shop = *problem.shop;
    Json& json = answer.json;
    Document& document = answer.document;
    if (shop.unit) json["unit"] = unit_symbol(*shop.unit);
    if (shop.start) json["start"] = iso_text(*shop.start);
    if (const std::string_view summary = interrupted_summary(shop); !summary.empty())
        json["interrupted_work"] = summary;
    json["objective"] = nullptr;
    if (const auto& objective = result.objective) {
        json["objective"] = {{"name", kObjectiveNames.at(static_cast<std::size_t>(objective->name))},
                             {"mean", objective->mean.value},
                             {"ci95", ci95_json(objective->mean)}};
    }
    for (const std::string key : {"mean", "p50", "p90", "p99"}) {
        if (result.duration) put_instant(json["duration"], key, shop, json["duration"][key]);
    }
    json["orders"] = orders_json(shop, result.orders);
    if (result.deadlock) json["deadlock"] = deadlock_json(shop, *result.deadlock);
    if (problem.is_shop_alone()) {
        if (result.duration) document.headline = shop_headline(shop, result, *result.duration);
        if (json.contains("note")) document.headline += " " + json["note"].get<std::string>();
        document.blocks.front() = shop_summary(shop, options, result);
    } else if (result.objective && result.objective->name != Objective::makespan) {
        const auto [noun, value] = objective_words(shop, *result.objective);
        document.headline += fmt::format(" The mean {} is {}.", noun, value);
    }
    if (!result.orders.empty()) document.add(orders_table(shop, result.orders));
    if (problem.is_shop_alone()) describe_resource_times(result.resources, answer);
    if (result.nominal) describe_dispatch(shop, *result.nominal, answer);
}

}  // namespace tokenrace::core
