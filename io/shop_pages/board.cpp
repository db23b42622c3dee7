#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/shop/compiled_shop.hpp"
#include "io/output/numbers.hpp"
#include "io/shop_pages/schedule.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostBoardRows = 200;
constexpr std::size_t kMostBoardBars = 20'000;
/// Of one calendar. More pauses than this could not be told apart.
constexpr std::size_t kMostPausesShown = 1000;

using Pauses = std::vector<std::pair<double, double>>;

Pauses pauses_until(const CompiledShop& shop, const WorkCalendar& calendar, double end) {
    Pauses pauses;
    const Time last = shop.ticks(end);
    for (Time from = calendar.next_off(0); from < last;) {
        const Time to = std::min(calendar.next_on(from), last);
        if (pauses.size() == kMostPausesShown) return {};
        pauses.emplace_back(shop.scale.units(from), shop.scale.units(to));
        from = to < last ? calendar.next_off(to) : last;
    }
    return pauses;
}

/// Adds the pieces of `bar` that lie outside `pauses`.
void add_around(std::vector<GanttBar>& bars, GanttBar bar, const Pauses& pauses) {
    const double end = bar.end;
    for (auto pause = std::ranges::upper_bound(pauses, bar.start, {}, &Pauses::value_type::second);
         pause != pauses.end() && pause->first < end; ++pause) {
        bar.end = pause->first;
        if (bar.start < bar.end) bars.push_back(bar);
        bar.start = pause->second;
    }
    bar.end = end;
    if (bar.start < bar.end) bars.push_back(std::move(bar));
}

Board::Order board_order(const ShopJob& job, std::optional<double> finish, const ShopClock& clock) {
    Board::Order order{job.name, job.name, job.due, job.due && finish > job.due};
    if (!job.part.empty()) order.summary += ", " + job.part;
    if (job.pieces != 1) order.summary += fmt::format(", {} pieces", number_text(job.pieces));
    if (!finish) return order;
    order.summary += fmt::format(": done {}", clock.end_text(*finish));
    if (job.due) order.summary += fmt::format(", due {}", clock.end_text(*job.due));
    if (job.due && order.is_late)
        order.summary += fmt::format(", so {} late", clock.length_text(*finish - *job.due));
    return order;
}

/// Work that needs no resource can overlap, so it takes the first row that is free.
void spread_over_rows(std::vector<ShownSchedule::Bar>& bars) {
    std::vector<double> ends;
    for (ShownSchedule::Bar& bar : bars) {
        if (bar.unit.resource != kNoShopIndex) continue;
        auto free = std::ranges::find_if(ends, [&](double end) { return end <= bar.from; });
        if (free == ends.end()) free = ends.size() < kMostBoardRows ? ends.emplace(free) : ends.begin();
        *free = bar.to;
        bar.unit.number = static_cast<Tokens>(free - ends.begin());
    }
}

}  // namespace

Chart board_chart(std::string title, const std::string& subject, const std::shared_ptr<const Shop>& shop,
                  const ShownSchedule& schedule) {
    using Kind = GanttBar::Kind;
    Board board{ShopClock(*shop)};
    std::string caption = subject +
                          " Point at a bar to see its order's route, and click to keep it. Double-click, or "
                          "turn the wheel with Ctrl, to zoom; drag to move.";
    const std::vector<std::optional<double>> finishes = schedule.finishes(*shop);
    for (std::size_t job = 0; job < finishes.size(); ++job) {
        board.orders.push_back(board_order(shop->jobs[job], finishes[job], board.clock));
        board.end = std::max(board.end, finishes[job].value_or(0));
    }
    std::vector<ShownSchedule::Bar> bars = schedule.bars;
    std::ranges::stable_sort(bars, {}, &ShownSchedule::Bar::from);
    for (const ShownSchedule::Bar& bar : bars)
        board.end = std::max(board.end, bar.kind == Kind::down ? 0 : bar.to);
    if (bars.size() > kMostBoardBars && bars[kMostBoardBars].from > 0) {
        board.end = bars[kMostBoardBars].from;
        caption += fmt::format(" The chart stops at {}, after {} bars.", board.clock.end_text(board.end),
                               count_text(kMostBoardBars));
    }
    bars.resize(std::min(bars.size(), kMostBoardBars));
    const double last_work = board.end;
    for (const Board::Order& order : board.orders) {
        if (order.due && *order.due <= 1.25 * last_work) board.end = std::max(board.end, *order.due);
    }
    board.end *= 1.01;
    spread_over_rows(bars);

    const CompiledShop compiled(shop, false);
    std::map<ShopIndex, Pauses> known;  // by calendar
    const auto pauses_of = [&](ShopIndex resource) -> const Pauses& {
        const ShopIndex calendar = resource == kNoShopIndex ? 0 : compiled.resources[resource].calendar;
        const auto [entry, is_new] = known.try_emplace(calendar);
        if (is_new) entry->second = pauses_until(compiled, compiled.calendars[calendar], board.end);
        return entry->second;
    };
    std::map<UnitId, std::vector<GanttBar>> rows;
    for (const ShownSchedule::Bar& bar : bars) {
        const double to = std::min(bar.to, board.end);
        if (bar.from >= to) continue;
        if (bar.kind == Kind::down || bar.job == kNoShopIndex) {
            rows[bar.unit].push_back({bar.from, to, "", 0, bar.kind});
            continue;
        }
        // Work pauses while any of its resources is off shift.
        const ShopOperation& operation = shop->operations[bar.operation];
        std::vector<GanttBar> pieces{{bar.from, to, operation_text(operation), bar.job, bar.kind}};
        for (const ResourceNeed& need : operation.needs) {
            for (GanttBar& piece : std::exchange(pieces, {}))
                add_around(pieces, std::move(piece), pauses_of(need.resource));
        }
        std::ranges::move(pieces, std::back_inserter(rows[bar.unit]));
    }
    for (auto& [unit, own] : rows) {
        if (board.rows.size() == kMostBoardRows) break;
        for (const auto& [from, to] : pauses_of(unit.resource)) own.push_back({from, to, "", 0, Kind::idle});
        std::ranges::stable_sort(own, {}, &GanttBar::start);
        board.rows.push_back(
            {unit.resource == kNoShopIndex ? "(no machine)" : units_text(*shop, {&unit, 1}), std::move(own)});
    }
    if (rows.size() > kMostBoardRows)
        caption +=
            fmt::format(" These are the first {} of {}.", kMostBoardRows, count_text(rows.size(), "row"));
    return {std::move(title), std::move(caption), std::move(board)};
}

}  // namespace tokenrace::core
