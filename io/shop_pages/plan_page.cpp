#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "engine/shop/compiled_shop.hpp"
#include "io/output/numbers.hpp"
#include "io/shop_pages/page_parts.hpp"
#include "io/shop_pages/pages.hpp"

namespace tokenrace::core {
namespace {

struct PlannedOrder {
    ShopIndex job = 0;
    double finish = 0;
    std::optional<double> lateness;  ///< Negative when it is early.

    [[nodiscard]] bool is_late() const { return lateness > 1e-9 * finish; }
};

std::vector<PlannedOrder> planned_orders(const Shop& shop, const ShownSchedule& schedule) {
    std::vector<PlannedOrder> orders;
    const std::vector<std::optional<double>> finishes = schedule.finishes(shop);
    for (ShopIndex job = 0; job < finishes.size(); ++job) {
        const std::optional<double> finish = finishes[job], due = shop.jobs[job].due;
        if (finish) orders.push_back({job, *finish, due ? std::optional(*finish - *due) : std::nullopt});
    }
    return orders;
}

std::string lateness_text(const Shop& shop, const std::vector<PlannedOrder>& orders) {
    const auto dated =
        std::ranges::count_if(orders, [](const PlannedOrder& order) { return order.lateness.has_value(); });
    std::vector<std::string> named;
    for (const PlannedOrder& order : orders) {
        if (order.is_late())
            named.push_back(fmt::format("{} (by {})", shop.jobs[order.job].name,
                                        ShopClock(shop).length_text(order.lateness.value_or(0))));
    }
    if (named.empty()) return dated == 0 ? "" : "In this plan every order is on time. ";
    return fmt::format("In this plan {} of {} {} late: {}. ", count_text(named.size()),
                       count_text(dated, "order"), named.size() == 1 ? "is" : "are", listed_text(named));
}

std::vector<ResourceTimes> planned_times(const std::shared_ptr<const Shop>& shop,
                                         const ShownSchedule& schedule, double end) {
    using Kind = GanttBar::Kind;
    const CompiledShop compiled(shop, false);
    const auto on_shift = [&](const WorkCalendar& calendar, double from, double to) {
        return compiled.scale.units(
            calendar.time_on(compiled.ticks(std::min(from, end)), compiled.ticks(std::min(to, end))));
    };
    const auto calendar_of = [&](ShopIndex resource) -> const WorkCalendar& {
        return compiled.calendars[compiled.resources[resource].calendar];
    };
    std::vector<ResourceTimes> all;
    for (ShopIndex resource = 0; resource < shop->resources.size(); ++resource) {
        const Tokens count = shop->resources[resource].count;
        all.push_back({.name = shop->resources[resource].name,
                       .count = count,
                       .idle = count * on_shift(calendar_of(resource), 0, end)});
    }
    for (const ShownSchedule::Bar& bar : schedule.bars) {
        if (bar.unit.resource == kNoShopIndex) continue;
        ResourceTimes& times = all[bar.unit.resource];
        const double length = on_shift(calendar_of(bar.unit.resource), bar.from, bar.to);
        (bar.kind == Kind::work || bar.kind == Kind::repairing ? times.work
         : bar.kind == Kind::setup                             ? times.setup
         : bar.kind == Kind::down                              ? times.down
                                                               : times.blocked) += length;
        times.idle = std::max(0.0, times.idle - length);
    }
    return all;
}

}  // namespace

Document plan_page(const std::shared_ptr<const Shop>& shop, const ShownSchedule& schedule) {
    const ShopClock clock(*shop);
    std::vector<PlannedOrder> orders = planned_orders(*shop, schedule);
    std::ranges::stable_sort(orders, std::greater{}, &PlannedOrder::lateness);
    Table table = orders_page_table({"Done", "Late by", "Time to spare"});
    double end = 0;
    for (const PlannedOrder& order : orders) {
        const double lateness = order.lateness.value_or(0);
        const KeyedCell gap{order.lateness ? clock.length_text(std::abs(lateness)) : "", std::abs(lateness)};
        add_order_row(table, *shop, order.job, order.is_late(),
                      {{clock.end_text(order.finish), order.finish},
                       order.is_late() ? gap : KeyedCell{},
                       order.is_late() ? KeyedCell{} : gap});
        end = std::max(end, order.finish);
    }
    drop_idle_columns(table);
    const std::vector<ResourceTimes> times = planned_times(shop, schedule, end);
    Document page{"", lateness_text(*shop, orders)};
    if (orders.empty()) return page;
    page.say(busiest_text(times));
    page.add(std::move(table));
    page.add(board_chart("The plan", "A row for each machine.", shop, schedule));
    page.add(dispatch_lists("What each machine does in the plan.", *shop, schedule));
    page.add(resource_times_chart(times, "In the plan"));
    return page;
}

OutputTable planned_orders_table(const Shop& shop, const ShownSchedule& schedule) {
    const ShopClock clock(shop);
    OutputTable table = orders_file_table({"finish", clock.with_unit("tardiness")});
    for (const PlannedOrder& order : planned_orders(shop, schedule)) {
        add_order_row(table, shop, order.job,
                      {instant_cell(clock, order.finish),
                       order.lateness ? OutputCell(order.is_late() ? *order.lateness : 0.0) : OutputCell()});
    }
    return table;
}

}  // namespace tokenrace::core
