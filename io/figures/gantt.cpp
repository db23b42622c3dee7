#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "engine/shop/timeline.hpp"
#include "io/figures/figures.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostChartedFirings = 20'000;
constexpr std::size_t kMostGanttRows = 120;

/// Whether no other move takes from its places, so that a token there is committed to it.
bool is_unrivalled(const Net& net, TransitionId t) {
    return std::ranges::all_of(net.inputs(t), [&](const Arc& arc) {
        return std::ranges::none_of(net.watchers(arc.place), [&](TransitionId other) {
            return other != t && net.is_move(other) &&
                   std::ranges::count(net.inputs(other), arc.place, &Arc::place) > 0;
        });
    });
}

/// When the running clocks of each transition began.
class ClockStarts {
public:
    explicit ClockStarts(const Net& net)
        : net_(net), marking_(net.initial_marking()), clocks_(net.transition_count()) {
        for (const TransitionId t : net.present()) resize(t, net.degree(t, marking_), 0);
    }

    /// Returns the start of the clock that the firing uses up, which is the oldest.
    double fire(TransitionId t, double time) {
        std::deque<Batch>& own = clocks_[t].batches;
        const double since = own.empty() ? time : own.front().since;
        if (!own.empty()) {
            --clocks_[t].count;
            if (--own.front().count == 0) own.pop_front();
        }
        net_.fire(t, marking_);
        for (const TransitionId other : net_.affected(t)) resize(other, net_.degree(other, marking_), time);
        return since;
    }

private:
    struct Batch {
        double since;
        Tokens count;
    };
    struct Clocks {
        std::deque<Batch> batches;
        Tokens count = 0;
    };

    void resize(TransitionId t, Tokens degree, double now) {
        auto& [batches, count] = clocks_[t];
        if (degree > count) batches.push_back({now, degree - count});
        for (Tokens surplus = count - degree; surplus > 0;) {
            const Tokens dropped = std::min(surplus, batches.back().count);
            surplus -= dropped;
            if ((batches.back().count -= dropped) == 0) batches.pop_back();
        }
        count = degree;
    }

    const Net& net_;
    Marking marking_;
    std::vector<Clocks> clocks_;
};

Gantt transition_rows(const Net& plant, std::span<const Step> firings,
                      std::span<const std::optional<double>> delays) {
    using Kind = GanttBar::Kind;
    std::vector<GanttRow> rows(plant.transition_count());
    ClockStarts clocks(plant);
    for (const auto& [t, time] : firings) {
        const double since = clocks.fire(t, time);
        const double nominal = plant.scale().units(plant.delay(t));
        const double delay = delays.empty() ? nominal : delays[t].value_or(nominal);
        const std::string& name = rows[t].name = plant.name(t);
        if (plant.is_uncontrollable(t)) {
            rows[t].bars.push_back({since, time, name, 0, Kind::event});
        } else if (delay > 0 && since + delay < time * (1 - 1e-9) && is_unrivalled(plant, t)) {
            rows[t].bars.push_back({since, since + delay, name});
            rows[t].bars.push_back({since + delay, time, name, 0, Kind::waiting});
        } else {
            rows[t].bars.push_back({std::max(time - delay, 0.0), time, name});
        }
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
    std::string caption =
        shop != nullptr
            ? "A row for each machine, and a colour for each job."
            : "Each bar is a delay. The firing is at its end, or at the end of the grey wait after it.";
    const auto is_event = [&](const Firing& step) { return problem.net->is_uncontrollable(step.transition); };
    if (shop == nullptr && std::ranges::any_of(shown, is_event)) {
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
