#include "io/results/shop_plan.hpp"

#include "engine/shop/description.hpp"
#include "io/output/shop_clock.hpp"
#include "io/results/phrases.hpp"
#include "io/results/shop_phrases.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostPlannedOrdersShown = 60;
constexpr std::size_t kMostPlannedOperationsShown = 300;

std::string objective_amount(const Shop& shop, Objective objective, double value) {
    return number_text(value) +
           (shop.unit && objective != Objective::late ? " " + std::string(unit_symbol(*shop.unit)) : "");
}

/// Each table says so in its title when it has not all the rows.
void cut_rows(Table& table, std::size_t most, std::string_view where) {
    if (table.rows.size() <= most) return;
    table.title += fmt::format(" ({} of {}; {} has all)", most, count_text(table.rows.size()), where);
    table.rows.resize(most);
}

void describe_planned_orders(const Shop& shop, const Plan& plan, Answer& answer) {
    Json& list = answer.json["orders"] = Json::array();
    for (const Plan::Order& order : plan.orders) {
        Json item{{"name", order.name}};
        put_instant(item, "finish", shop, order.finish);
        if (order.due) put_instant(item, "due", shop, *order.due);
        item.update({{"tardiness", order.tardiness}, {"weight", shop.jobs[order.job].weight}});
        list.push_back(std::move(item));
    }
    if (std::ranges::none_of(plan.orders, [](const Plan::Order& order) { return order.due.has_value(); }))
        return;
    std::vector<Plan::Order> orders = plan.orders;
    std::ranges::stable_sort(
        orders, {}, [](const Plan::Order& order) { return order.due.value_or(HUGE_VAL) - order.finish; });
    const ShopClock clock(shop);
    Table table{"Orders, the latest against its due date first",
                {"order", "finish", "due", "late by", "weight"}};
    for (const Plan::Order& order : orders) {
        table.rows.push_back({order.name, clock.end_text(order.finish),
                              order.due ? clock.end_text(*order.due) : "",
                              order.tardiness > 0 ? clock.length_text(order.tardiness) : "",
                              number_text(shop.jobs[order.job].weight)});
    }
    cut_rows(table, kMostPlannedOrdersShown, "--json");
    answer.document.add(std::move(table));
}

void describe_routing(const Problem& problem, const Plan& plan, Answer& answer) {
    Table routing{"Routing", {"job", "executions", "operations"}};
    Json::object_t jobs;
    for (const Plan::Job& job : plan.jobs) {
        std::vector<std::string> names;
        names.reserve(job.operations.size());
        for (const auto& [name, count] : job.operations)
            names.push_back(name + (count == job.executions ? "" : fmt::format(" ({})", count)));
        jobs.emplace_back(job.name, Json{{"executions", job.executions}});
        if (job.mean_duration) jobs.back().second["mean_duration"] = *job.mean_duration;
        routing.rows.push_back(
            {job.name, count_text(job.executions), fmt::format("{}", fmt::join(names, ", "))});
    }
    answer.json["jobs"] = std::move(jobs);
    if (!problem.is_shop_alone()) answer.document.add(std::move(routing));
}

void describe_planned_operations(const Problem& problem, const Plan& plan, Answer& answer) {
    const Shop& shop = *problem.shop;
    const ShopClock clock(shop);
    const bool has_setups =
        std::ranges::any_of(plan.operations, [](const Plan::Operation& row) { return row.setup > 0; });
    const bool has_blocking =
        std::ranges::any_of(plan.operations, [](const Plan::Operation& row) { return row.leave > row.end; });
    Table table{"Schedule", {"start", "end", "job", "operation", "resources"}};
    if (has_setups) table.header.emplace_back("set-up");
    if (has_blocking) table.header.emplace_back("blocks until");
    Json& operations = answer.json["operations"] = Json::array();
    for (const Plan::Operation& row : plan.operations) {
        Json item{{"job", row.job}, {"operation", row.operation}, {"resources", row.resources}};
        put_instant(item, "start", shop, row.start);
        put_instant(item, "end", shop, row.end);
        item["setup"] = row.setup;
        if (row.execution)
            item.update(
                {{"execution", *row.execution}, {"work_start", row.work_start}, {"leave", row.leave}});
        if (row.was_under_way) item["under_way"] = true;
        operations.push_back(std::move(item));
        std::vector<std::string>& cells = table.rows.emplace_back(
            std::vector<std::string>{row.was_under_way ? "under way"
                                     : shop.start      ? clock.instant_text(row.start)
                                                       : number_text(row.start),
                                     shop.start ? clock.end_text(row.end) : number_text(row.end), row.job,
                                     row.operation, fmt::format("{}", fmt::join(row.resources, ", "))});
        if (has_setups) cells.push_back(row.setup > 0 ? clock.length_text(row.setup) : "");
        if (has_blocking) cells.push_back(row.leave > row.end ? clock.end_text(row.leave) : "");
    }
    if (problem.is_shop_alone()) cut_rows(table, kMostPlannedOperationsShown, "--schedule");
    answer.document.add(std::move(table));
}

void describe_planned_repairs(const Shop& shop, const Plan& plan, Answer& answer) {
    const ShopClock clock(shop);
    for (const Plan::Repair& repair : plan.repairs) {
        const std::string unit = unit_names(shop, {&repair.unit, 1})[0];
        Json item{{"unit", unit}};
        if (repair.crew) item["crew"] = unit_names(shop, {&*repair.crew, 1})[0];
        put_instant(item, "start", shop, repair.start);
        put_instant(item, "end", shop, repair.end);
        answer.json["repairs"].push_back(std::move(item));
        if (plan.repairs.size() <= 5)
            answer.document.say(fmt::format("{} is down, and is planned to be back at {}.", unit,
                                            clock.instant_text(repair.end)));
    }
}

std::string shop_plan_headline(const Shop& shop, const Plan& plan, const Plan::Value& objective,
                               bool is_on_means) {
    if (plan.operations.empty()) return "Nothing is left to do.";
    std::string text =
        fmt::format("{} of {} ends {} {}", is_on_means ? "On mean durations, a plan" : "A plan",
                    count_text(plan.operations.size(), "operation"), shop.start ? "on" : "after",
                    ShopClock(shop).end_text(plan.makespan));
    const auto dated =
        std::ranges::count_if(plan.orders, [](const Plan::Order& order) { return order.due.has_value(); });
    const auto late =
        std::ranges::count_if(plan.orders, [](const Plan::Order& order) { return order.tardiness > 0; });
    if (dated > 0)
        text += late == 0
                    ? ", and meets every due date"
                    : fmt::format(", with {} of {} late", late, count_text(plan.orders.size(), "order"));
    if (objective.name != Objective::makespan && objective.name != Objective::flow && late == 0)
        return text + ".";
    if (objective.name != Objective::makespan)
        text += fmt::format(". The {}{} is {}", objective.name == Objective::flow ? "mean " : "",
                            objective_noun(objective.name),
                            objective_amount(shop, objective.name, objective.value));
    if (plan.optimal) return text + ". That is proved optimal.";
    if (objective.lower_bound == 0) return text + ". That is not proved optimal.";
    return fmt::format("{}. No plan {} than {}.", text,
                       objective.name == Objective::makespan ? "is shorter" : "has less",
                       objective_amount(shop, objective.name, objective.lower_bound));
}

}  // namespace

void describe_shop_schedule(const Problem& problem, const Plan& plan, Answer& answer) {
    const Shop& shop = *problem.shop;
    Json& json = answer.json;
    if (shop.unit) json["unit"] = unit_symbol(*shop.unit);
    if (shop.start) json["start"] = iso_text(*shop.start);
    put_instant(json, "makespan", shop, plan.makespan);
    if (const std::optional<Plan::Value>& objective = plan.objective) {
        json["objective"] = {{"name", kObjectiveNames.at(static_cast<std::size_t>(objective->name))},
                             {"value", objective->value},
                             {"lower_bound", objective->lower_bound}};
    }
    describe_planned_orders(shop, plan, answer);
    describe_routing(problem, plan, answer);
    describe_planned_repairs(shop, plan, answer);
    describe_planned_operations(problem, plan, answer);
}

void describe_shop_plan(const Problem& problem, const Settings& settings, const Plan& plan, Answer& answer) {
    const Shop& shop = *problem.shop;
    const Plan::Value objective = plan.objective.value_or(Plan::Value{});
    Document& document = answer.document;
    document.headline = shop_plan_headline(shop, plan, objective, settings.plan.durations == Durations::mean);
    if (!plan.note.empty()) {
        answer.json["note"] = plan.note;
        document.say(plan.note);
    }
    Table figures{"", {"", "this plan", "lower bound"}};
    const auto add = [&](Objective name, double value, double bound) {
        figures.rows.push_back({std::string(objective_noun(name)), objective_amount(shop, name, value),
                                objective_amount(shop, name, bound)});
    };
    if (objective.name != Objective::makespan) add(objective.name, objective.value, objective.lower_bound);
    add(Objective::makespan, plan.makespan, plan.lower_bound);
    document.add(std::move(figures));
    describe_shop_schedule(problem, plan, answer);
}

}  // namespace tokenrace::core
