#include <fmt/format.h>

#include "engine/shop/timeline.hpp"
#include "io/figures/figures.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostChartedFirings = 20'000;
constexpr std::size_t kMostGanttRows = 120;

Gantt transition_rows(const Net& plant, std::span<const Step> firings,
                      std::span<const std::optional<double>> delays) {
    std::vector<GanttRow> rows(plant.transition_count());
    std::vector<double> enabled_since(plant.transition_count());
    Marking marking = plant.initial_marking();
    for (const auto& [t, time] : firings) {
        const bool uncontrollable = plant.is_uncontrollable(t);
        const double nominal = plant.scale().units(plant.delay(t));
        const double delay = delays.empty() ? nominal : delays[t].value_or(nominal);
        const double start = uncontrollable ? enabled_since[t] : std::max(time - delay, 0.0);
        rows[t].name = plant.name(t);
        rows[t].bars.push_back(
            {start, time, plant.name(t), 0, uncontrollable ? GanttBar::Kind::event : GanttBar::Kind::work});
        for (const TransitionId other : plant.uncontrollables()) {
            if (other == t || !plant.enabled(other, marking)) enabled_since[other] = time;
        }
        plant.fire(t, marking);
    }
    std::erase_if(rows, [](const GanttRow& row) { return row.bars.empty(); });
    return {std::move(rows), {"controllable firing"}};
}

GanttBar unit_bar(const Shop& shop, const UnitBar& bar, const TimeScale& scale) {
    using Kind = GanttBar::Kind;
    const double from = scale.units(bar.from), to = scale.units(bar.to);
    if (bar.kind == UnitBar::Kind::down) return {from, to, "", 0, Kind::down};
    const Kind kind = bar.kind == UnitBar::Kind::working ? Kind::work
                      : bar.kind == UnitBar::Kind::lost  ? Kind::lost
                                                         : Kind::blocked;
    return {from, to, shop.operations[bar.operation].name, bar.job, kind};
}

Gantt machine_rows(const ShopLayout& layout, const TimeScale& scale, const Schedule& firings) {
    const Shop& shop = layout.shop;
    const ShopTimeline timeline = shop_timeline(layout, firings);
    Gantt gantt;
    for (const ShopJob& job : shop.jobs) gantt.groups.push_back(job.name);
    const UnitBar* previous = nullptr;
    for (const UnitBar& bar : timeline.bars) {
        if (previous == nullptr || previous->unit != bar.unit) {
            gantt.rows.push_back({unit_name(shop.resources[bar.unit.resource], bar.unit.unit), {}});
        }
        gantt.rows.back().bars.push_back(unit_bar(shop, bar, scale));
        previous = &bar;
    }
    GanttRow elsewhere{"(no machine)", {}};
    for (const OperationRun& run : timeline.operations) {
        if (!run.units.empty()) continue;
        elsewhere.bars.push_back(
            unit_bar(shop, {{}, UnitBar::Kind::working, run.job, run.operation, run.from, run.to}, scale));
    }
    if (!elsewhere.bars.empty()) gantt.rows.push_back(std::move(elsewhere));
    return gantt;
}

}  // namespace

Chart gantt_chart(std::string title, const Problem& problem, std::span<const Step> firings,
                  std::vector<Rule> rules, std::span<const std::optional<double>> delays) {
    const std::span<const Step> steps = firings.first(std::min(firings.size(), kMostChartedFirings));
    const TimeScale& scale = problem.net->scale();
    const Schedule shown = schedule_of(steps, scale);
    const ShopLayout* shop = problem.loaded->shop.get();
    Gantt gantt =
        shop != nullptr ? machine_rows(*shop, scale, shown) : transition_rows(*problem.net, steps, delays);
    gantt.rules = std::move(rules);
    std::string caption = shop != nullptr ? "A row for each machine, and a colour for each job."
                                          : "Each bar is a delay, and ends at its firing.";
    if (shop == nullptr && has_awaited_steps(*problem.net, shown)) {
        caption += " The line before a cross is how long that transition had been enabled.";
    }
    if (shown.size() < firings.size()) {
        caption += fmt::format(" These are the first {} of {}.", count_text(shown.size()),
                               count_text(firings.size(), "firing"));
    }
    if (gantt.rows.size() > kMostGanttRows) {
        caption += fmt::format(" These are the first {} of {}.", kMostGanttRows,
                               count_text(gantt.rows.size(), "row"));
        gantt.rows.resize(kMostGanttRows);
    }
    return {std::move(title), caption, std::move(gantt)};
}

}  // namespace tokenrace::core
