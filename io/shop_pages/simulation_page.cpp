#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/output/numbers.hpp"
#include "io/shop_pages/page_parts.hpp"
#include "io/shop_pages/pages.hpp"

namespace tokenrace::core {
namespace {

constexpr double kLeastRisk = 0.1;

double late_chance(const OrderEstimate& order) {
    return order.late ? order.late->value : -1;
}

bool is_at_risk(const OrderEstimate& order) {
    return late_chance(order) >= kLeastRisk;
}

/// A sample never shows that something is certain.
std::string percent_text(const Interval& chance) {
    if (chance.high < 0.01) return "<1%";
    if (chance.low > 0.99) return ">99%";
    if (chance.half_width() <= 0.025)
        return fmt::format("{:.0f}%", std::clamp(100 * chance.value, 1.0, 99.0));
    return fmt::format("{:.0f} to {:.0f}%", std::floor(100 * chance.low), std::ceil(100 * chance.high));
}

std::string risk_text(const std::vector<OrderEstimate>& orders) {
    const auto dated =
        std::ranges::count_if(orders, [](const OrderEstimate& order) { return order.late.has_value(); });
    if (dated == 0) return "";
    std::vector<std::string> named;
    for (const OrderEstimate& order : orders) {
        if (order.late && is_at_risk(order))
            named.push_back(fmt::format("{} ({})", order.name, percent_text(*order.late)));
    }
    if (named.empty())
        return fmt::format("No order is at risk: {} a chance of under 10% of being late. ",
                           dated == 1 ? "it has" : "each of the " + count_text(dated) + " has");
    return fmt::format("{} of {} {} at risk, with a chance of 10% or more of being late: {}. ",
                       count_text(named.size()), count_text(dated, "order"), named.size() == 1 ? "is" : "are",
                       listed_text(named));
}

Table estimates_table(const Shop& shop, const std::vector<OrderEstimate>& orders) {
    const ShopClock clock(shop);
    Table table =
        orders_page_table({"Done by (P50)", "Done by (P90)", "Chance of being late", "Mean time late"});
    for (const OrderEstimate& order : orders) {
        std::vector<KeyedCell> cells{{clock.end_text(order.finish.p50), order.finish.p50},
                                     {clock.end_text(order.finish.p90), order.finish.p90}};
        if (order.late)
            cells.insert(cells.end(), {{percent_text(*order.late), order.late->value},
                                       {clock.length_text(order.tardiness), order.tardiness}});
        add_order_row(table, shop, order.job, is_at_risk(order), cells);
    }
    drop_idle_columns(table);
    return table;
}

Chart spreads_chart(const ShopClock& clock, std::vector<OrderEstimate> orders) {
    constexpr std::size_t kMostSpreads = 60;
    std::string caption =
        "An order is done by its dot in half of the runs (P50), and by the end of its bar in nine of ten "
        "(P90).";
    if (orders.front().late) caption += " At the right is its chance of being late.";
    if (orders.size() > kMostSpreads)
        caption += fmt::format(" These are the first {} of the table's {}.", kMostSpreads,
                               count_text(orders.size(), "order"));
    orders.resize(std::min(orders.size(), kMostSpreads));
    std::ranges::stable_sort(orders, {}, [](const OrderEstimate& order) {
        return std::pair(order.due.value_or(HUGE_VAL), order.finish.p50);
    });
    Spreads spreads{clock, clock.with_unit("time"), orders.front().late ? "not at risk" : "", "at risk",
                    "due"};
    for (const OrderEstimate& order : orders) {
        const auto [mean, p50, p90] = order.finish;
        spreads.rows.push_back(
            {order.name, p50, p50, p90, order.due, is_at_risk(order),
             order.late ? percent_text(*order.late) : "",
             fmt::format("{}\nP50 {}\nP90 {}{}", order.name, clock.end_text(p50), clock.end_text(p90),
                         order.due ? "\ndue " + clock.end_text(*order.due) : "")});
    }
    return {"When each order will be done", std::move(caption), std::move(spreads)};
}

}  // namespace

Document simulation_page(const std::shared_ptr<const Shop>& shop, const Simulation& result) {
    const ShopClock clock(*shop);
    const Simulation::Durations duration = result.duration.value_or(Simulation::Durations{});
    std::vector<OrderEstimate> orders = result.orders;
    std::ranges::stable_sort(orders, std::greater{}, [](const OrderEstimate& order) {
        return std::tuple(late_chance(order), order.tardiness, order.finish.p50);
    });
    Document page;
    page.headline = risk_text(orders) +
                    fmt::format("All the work is done by {} in half of the runs, and by {} in nine of ten.",
                                clock.end_text(duration.p50), clock.end_text(duration.p90));
    page.say(fmt::format(
        "{} The figures are from {} of the work, in which the controller '{}' chose what each machine does "
        "next.",
        busiest_text(result.resources), count_text(result.runs, "simulated run"), result.controller.name));
    if (!orders.empty()) {
        page.add(estimates_table(*shop, orders));
        page.add(spreads_chart(clock, orders));
    }
    const std::optional<ShownSchedule> nominal =
        result.nominal ? std::optional(shown_schedule(*result.nominal)) : std::nullopt;
    if (nominal)
        page.add(board_chart("The schedule",
                             "What the controller does if every time is its mean and nothing more fails.",
                             shop, *nominal));
    if (const auto& examples = result.examples;
        examples && examples->typical.shop &&
        (duration.min < duration.max || !examples->typical.shop->outages.empty())) {
        page.add(board_chart(
            "A typical run",
            fmt::format("One way that it could go, with its breakdowns: the median of the first {}.",
                        count_text(examples->among, "run")),
            shop, shown_schedule(*examples->typical.shop)));
    }
    if (nominal)
        page.add(
            dispatch_lists("What each machine does in the schedule. After a breakdown the times move, and "
                           "the order may: simulate again from the new state.",
                           *shop, *nominal));
    page.add(resource_times_chart(result.resources, "Over all runs"));
    return page;
}

OutputTable simulated_orders_table(const Shop& shop, std::span<const OrderEstimate> orders) {
    const ShopClock clock(shop);
    OutputTable table = orders_file_table(
        {"mean finish", "p50", "p90", "chance of being late", clock.with_unit("mean tardiness")});
    for (const OrderEstimate& order : orders) {
        std::vector cells{instant_cell(clock, order.finish.mean), instant_cell(clock, order.finish.p50),
                          instant_cell(clock, order.finish.p90)};
        if (order.late) cells.insert(cells.end(), {ShareCell{order.late->value}, order.tardiness});
        add_order_row(table, shop, order.job, cells);
    }
    return table;
}

}  // namespace tokenrace::core
