#include "io/shop_pages/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/shop/layout.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {

std::vector<std::optional<double>> ShownSchedule::finishes(const Shop& shop) const {
    std::vector<std::optional<double>> times(shop.jobs.size());
    for (const Operation& operation : operations)
        times[operation.job] = std::max(times[operation.job].value_or(0), operation.end);
    return times;
}

ShownSchedule shown_schedule(const ShopTrace& trace) {
    using Kind = GanttBar::Kind;
    // By the kind of span. Outages cover the time off shift too, so they stand for the spans that are down.
    constexpr std::array kLooks{Kind::work,    Kind::setup, Kind::lost, Kind::blocked,
                                Kind::blocked, Kind::idle,  Kind::idle, Kind::repairing};
    ShownSchedule schedule;
    for (const ShopTrace::Operation& done : trace.operations) {
        schedule.operations.push_back({done.job, done.operation, done.units, done.start, done.end});
        if (done.units.empty())
            schedule.bars.push_back(
                {{kNoShopIndex}, Kind::work, done.job, done.operation, done.start, done.end});
    }
    for (const ShopTrace::Span& span : trace.spans) {
        ShownSchedule::Bar bar{span.unit,    kLooks.at(static_cast<std::size_t>(span.kind)),
                               kNoShopIndex, kNoShopIndex,
                               span.from,    span.to};
        if (bar.kind == Kind::idle) continue;
        if (span.operation) {
            ShownSchedule::Operation& operation = schedule.operations[*span.operation];
            bar.job = operation.job;
            bar.operation = operation.operation;
            if (bar.kind == Kind::setup && span.unit == operation.units.front())
                operation.setup += span.to - span.from;
        }
        if (span.operation || bar.kind == Kind::repairing) schedule.bars.push_back(bar);
    }
    for (const ShopTrace::Outage& outage : trace.outages)
        schedule.bars.push_back(
            {outage.unit, Kind::down, kNoShopIndex, kNoShopIndex, outage.from, outage.to});
    return schedule;
}

ShownSchedule shown_schedule(const Plan& plan) {
    using Kind = GanttBar::Kind;
    ShownSchedule schedule;
    for (const Plan::Operation& row : plan.operations) {
        schedule.operations.push_back(
            {row.job_index, row.operation_index, row.units, row.start, row.end, row.setup});
        const double work_start = row.setup > 0 ? row.work_start : row.start;
        for (const UnitId unit : row.units.empty() ? std::vector{UnitId{kNoShopIndex}} : row.units) {
            for (const auto& [kind, from, to] : {std::tuple(Kind::setup, row.start, work_start),
                                                 {Kind::work, work_start, row.end},
                                                 {Kind::blocked, row.end, row.leave}}) {
                if (from < to)
                    schedule.bars.push_back({unit, kind, row.job_index, row.operation_index, from, to});
            }
        }
    }
    for (const Plan::Repair& repair : plan.repairs) {
        schedule.bars.push_back({repair.unit, Kind::down, kNoShopIndex, kNoShopIndex, 0, repair.end});
        if (repair.crew)
            schedule.bars.push_back(
                {*repair.crew, Kind::repairing, kNoShopIndex, kNoShopIndex, repair.start, repair.end});
    }
    return schedule;
}

std::string operation_text(const ShopOperation& operation) {
    return operation.description.empty() ? operation.name : operation.name + " " + operation.description;
}

std::string units_text(const Shop& shop, std::span<const UnitId> units) {
    std::string text;
    for (const auto& [resource, unit] : units)
        text += (text.empty() ? "" : " + ") + unit_name(shop.resources[resource], unit);
    return text;
}

OutputCell instant_cell(const ShopClock& clock, std::optional<double> time) {
    if (!time) return {};
    const std::optional<WallTime> date = clock.wall(*time);
    return date ? OutputCell(*date) : OutputCell(*time);
}

OutputCell due_cell(const ShopClock& clock, std::optional<double> due) {
    OutputCell cell = instant_cell(clock, due);
    if (auto* date = std::get_if<WallTime>(&cell);
        date != nullptr && *date == std::chrono::floor<std::chrono::days>(*date))
        *date -= std::chrono::seconds(1);
    return cell;
}

Handouts dispatch_lists(std::string caption, const Shop& shop, const ShownSchedule& schedule) {
    constexpr std::size_t kMostListedOperations = 20'000;
    const ShopClock clock(shop);
    const std::span listed =
        std::span(schedule.operations).first(std::min(schedule.operations.size(), kMostListedOperations));
    if (listed.size() < schedule.operations.size())
        caption += fmt::format(" These are the first {} operations; --schedule writes all.",
                               count_text(listed.size()));
    // Where each order goes next, which is only plain for one that is made once.
    std::vector<std::string> next(listed.size());
    std::vector<const ShownSchedule::Operation*> later(shop.jobs.size());
    for (std::size_t i = listed.size(); i-- > 0;) {
        const auto* after = std::exchange(later[listed[i].job], &listed[i]);
        if (after != nullptr && shop.jobs[listed[i].job].executions == 1 && after->start >= listed[i].end)
            next[i] = units_text(shop, after->units);
    }
    std::map<UnitId, Table> tables;
    for (std::size_t i = 0; i < listed.size(); ++i) {
        const ShownSchedule::Operation& work = listed[i];
        const ShopJob& job = shop.jobs[work.job];
        for (const UnitId& unit : work.units) {
            Table& table = tables[unit];
            table.orders.push_back(work.job);
            table.rows.push_back(
                {count_text(table.rows.size() + 1), job.name, job.part,
                 job.pieces == 1 ? "" : number_text(job.pieces),
                 operation_text(shop.operations[work.operation]), clock.instant_text(work.start),
                 work.setup > 0 ? clock.length_text(work.setup) : "", clock.end_text(work.end),
                 job.due ? clock.end_text(*job.due) : "", next[i]});
        }
    }
    Handouts lists{"Dispatch lists", std::move(caption)};
    for (auto& [unit, table] : tables) {
        table.title = fmt::format("{}: {}, first {}", units_text(shop, {&unit, 1}),
                                  count_text(table.rows.size(), "operation"), table.rows.front()[1]);
        table.header = {"",      "Order",  "Part", "Pieces",    "Operation",
                        "Start", "Set-up", "End",  "Order due", "Goes on to"};
        table.drop_empty_columns();
        lists.tables.push_back(std::move(table));
    }
    return lists;
}

OutputTable schedule_table(const Shop& shop, const ShownSchedule& schedule) {
    const ShopClock clock(shop);
    const auto any_job = [&](const auto& test) { return std::ranges::any_of(shop.jobs, test); };
    const bool has_setups = std::ranges::any_of(
        schedule.operations, [](const ShownSchedule::Operation& it) { return it.setup > 0; });
    const bool has_parts = any_job([](const ShopJob& job) { return !job.part.empty(); });
    const bool has_lots = any_job([](const ShopJob& job) { return job.pieces != 1; });
    const bool has_dues = any_job([](const ShopJob& job) { return job.due.has_value(); });
    const bool has_texts =
        std::ranges::any_of(shop.operations, [](const ShopOperation& it) { return !it.description.empty(); });
    OutputTable table{"Schedule", {"start", "end", "job", "operation", "resources"}};
    if (has_setups) table.header.push_back(clock.with_unit("setup"));
    if (has_parts) table.header.emplace_back("part");
    if (has_lots) table.header.emplace_back("pieces");
    if (has_dues) table.header.emplace_back("due");
    if (has_texts) table.header.emplace_back("description");
    for (const ShownSchedule::Operation& work : schedule.operations) {
        const ShopJob& job = shop.jobs[work.job];
        std::vector<OutputCell>& row = table.rows.emplace_back(
            std::vector<OutputCell>{instant_cell(clock, work.start), instant_cell(clock, work.end), job.name,
                                    shop.operations[work.operation].name, units_text(shop, work.units)});
        if (has_setups) row.emplace_back(work.setup);
        if (has_parts) row.emplace_back(job.part);
        if (has_lots) row.emplace_back(job.pieces);
        if (has_dues) row.push_back(due_cell(clock, job.due));
        if (has_texts) row.emplace_back(shop.operations[work.operation].description);
    }
    return table;
}

}  // namespace tokenrace::core
