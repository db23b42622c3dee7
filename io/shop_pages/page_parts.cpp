#include "io/shop_pages/page_parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/output/numbers.hpp"
#include "io/shop_pages/schedule.hpp"

namespace tokenrace::core {
namespace {

double time_on_shift(const ResourceTimes& times) {
    return times.total() - times.off_shift;
}

/// Being blocked is the doing of another resource.
double taken_share(const ResourceTimes& times) {
    return (times.work + times.setup + times.lost + times.down) / time_on_shift(times);
}

std::vector<ResourceTimes> busiest_first(std::span<const ResourceTimes> resources) {
    std::vector<ResourceTimes> used;
    std::ranges::copy_if(resources, std::back_inserter(used),
                         [](const ResourceTimes& times) { return times.work > 0; });
    std::ranges::stable_sort(used, std::greater{}, taken_share);
    return used;
}

}  // namespace

Table orders_page_table(const std::vector<std::string>& own) {
    Table table{"Orders", {"Order", "Part", "Pieces", "Weight", "Due"}};
    table.header.insert(table.header.end(), own.begin(), own.end());
    return table;
}

void add_order_row(Table& table, const Shop& shop, ShopIndex job, bool is_flagged,
                   const std::vector<KeyedCell>& own) {
    const ShopJob& order = shop.jobs[job];
    const double pieces = order.pieces * order.executions;
    std::vector<KeyedCell> cells{
        {order.name},
        {order.part},
        {pieces > 0 ? number_text(pieces) : "", pieces},
        {number_text(order.weight), order.weight},
        order.due ? KeyedCell{ShopClock(shop).end_text(*order.due), *order.due} : KeyedCell{}};
    cells.insert(cells.end(), own.begin(), own.end());
    cells.resize(table.header.size());
    table.rows.emplace_back();
    table.keys.emplace_back();
    for (KeyedCell& cell : cells) {
        table.rows.back().push_back(std::move(cell.text));
        table.keys.back().push_back(cell.key);
    }
    table.orders.push_back(job);
    table.flagged.push_back(is_flagged);
}

void drop_idle_columns(Table& table) {
    constexpr std::size_t kWeightColumn = 3;
    if (std::ranges::all_of(table.keys, [](const auto& keys) { return keys[kWeightColumn] == 1; })) {
        for (auto& row : table.rows) row[kWeightColumn].clear();
    }
    table.drop_empty_columns();
}

OutputTable orders_file_table(const std::vector<std::string>& own) {
    OutputTable table{"Orders", {"order", "part", "pieces", "weight", "due"}};
    table.header.insert(table.header.end(), own.begin(), own.end());
    return table;
}

void add_order_row(OutputTable& table, const Shop& shop, ShopIndex job, const std::vector<OutputCell>& own) {
    const ShopJob& order = shop.jobs[job];
    std::vector<OutputCell>& row = table.rows.emplace_back(
        std::vector<OutputCell>{order.name, order.part, order.pieces * order.executions, order.weight,
                                due_cell(ShopClock(shop), order.due)});
    row.insert(row.end(), own.begin(), own.end());
    row.resize(table.header.size());
}

std::string listed_text(std::vector<std::string> items) {
    constexpr std::size_t kMostListed = 8;
    if (const std::size_t count = items.size(); count > kMostListed + 1) {
        items.resize(kMostListed);
        items.push_back(count_text(count - kMostListed) + " more");
    }
    if (items.size() < 2) return items.empty() ? "" : items.front();
    return fmt::format("{} and {}", fmt::join(items.begin(), items.end() - 1, ", "), items.back());
}

Chart resource_times_chart(std::span<const ResourceTimes> resources, const std::string& subject) {
    using Kind = GanttBar::Kind;
    constexpr std::size_t kMostTimeRows = 40;
    const std::vector<ResourceTimes> used = busiest_first(resources);
    Bars bars{"share of the time on shift (%)",
              {{"work"},
               {"set-up", Kind::setup},
               {"lost work", Kind::lost},
               {"down", Kind::down},
               {"blocked", Kind::blocked},
               {"idle", Kind::idle}}};
    for (const ResourceTimes& times : std::span(used).first(std::min(used.size(), kMostTimeRows))) {
        Bars::Row& row = bars.rows.emplace_back(
            Bars::Row{times.count == 1 ? times.name : fmt::format("{} ({})", times.name, times.count)});
        for (const double part : {times.work, times.setup, times.lost, times.down, times.blocked, times.idle})
            row.values.push_back(std::round(1000 * part / time_on_shift(times)) / 10);
    }
    for (auto part = std::ssize(bars.parts) - 1; part > 0; --part) {
        if (std::ranges::any_of(bars.rows, [&](const Bars::Row& row) { return row.values[part] > 0; }))
            continue;
        bars.parts.erase(bars.parts.begin() + part);
        for (Bars::Row& row : bars.rows) row.values.erase(row.values.begin() + part);
    }
    std::string caption =
        subject + ", until the last order is done. tokenrace compare --improve finds what would help most.";
    if (used.size() > kMostTimeRows)
        caption += fmt::format(" These are the busiest {} of {}.", kMostTimeRows, count_text(used.size()));
    return {"Where the machines' time goes", std::move(caption), std::move(bars)};
}

std::string busiest_text(std::span<const ResourceTimes> resources) {
    const std::vector<ResourceTimes> used = busiest_first(resources);
    if (used.empty()) return "";
    return fmt::format(
        "The busiest resource is {}, which is working, being set up or down for {:.0f}% of its hours.",
        used.front().name, 100 * taken_share(used.front()));
}

}  // namespace tokenrace::core
