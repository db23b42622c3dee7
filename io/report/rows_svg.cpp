#include "io/report/rows_svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <set>

#include "io/output/numbers.hpp"
#include "io/report/axes.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostLanes = 8;
constexpr std::size_t kMostWindows = 40;
constexpr std::size_t kBarsAcrossWindow = 50;
constexpr double kNarrowBar = 2;  // pixels
constexpr double kRowGap = 6;

using Lane = std::vector<const GanttBar*>;

/// The row's bars within the window, each in the first lane that is free. Events have a lane of their own.
std::vector<Lane> lanes_of(const GanttRow& row, TimeWindow window) {
    Lane sorted, events;
    for (const GanttBar& bar : row.bars) {
        const bool outside = bar.start > window.end || bar.end < window.start;
        const bool only_touches = bar.start < bar.end && (bar.start == window.end || bar.end == window.start);
        if (!outside && !only_touches) (bar.kind == GanttBar::Kind::event ? events : sorted).push_back(&bar);
    }
    std::ranges::stable_sort(sorted, {}, [](const GanttBar* bar) { return std::pair{bar->start, bar->end}; });
    std::ranges::stable_sort(events, {}, &GanttBar::end);
    std::vector<Lane> lanes;
    const auto lane_end = [](const Lane& lane) { return lane.back()->end; };
    for (const GanttBar* bar : sorted) {
        auto lane = std::ranges::find_if(lanes, [&](const Lane& other) {
            return lane_end(other) <= bar->start + 1e-9 * std::abs(bar->start);
        });
        if (lane == lanes.end()) {
            lane = lanes.size() < kMostLanes ? lanes.emplace(lanes.end())
                                             : std::ranges::min_element(lanes, {}, lane_end);
        }
        lane->push_back(bar);
    }
    if (!events.empty() || lanes.empty()) lanes.push_back(std::move(events));
    return lanes;
}

double lane_height(std::size_t lanes) {
    return lanes <= 2 ? 18 : 12;
}

// By GanttBar::Kind.
constexpr std::array<BarStyle, 9> kBarStyles{{{"", Pen::Kind::area},
                                              {"work lost to a failure", Pen::Kind::failure_area},
                                              {"blocked", Pen::Kind::grey_area},
                                              {"down", Pen::Kind::dark_area},
                                              {"uncontrollable firing", Pen::Kind::cross},
                                              {"waits to fire", Pen::Kind::grey_area},
                                              {"set-up", Pen::Kind::faded_area},
                                              {"repairing another", Pen::Kind::grey_area},
                                              {"off shift", Pen::Kind::pale_area}}};

std::vector<LegendEntry> gantt_legend(const Gantt& gantt) {
    std::set<std::size_t> groups, kinds;
    for (const GanttRow& row : gantt.rows) {
        for (const GanttBar& bar : row.bars) {
            if (bar.kind == GanttBar::Kind::work) {
                groups.insert(bar.group);
            } else {
                kinds.insert(static_cast<std::size_t>(bar.kind));
            }
        }
    }
    // Past the last colour a key would be ambiguous, so the hover names the group.
    if (!groups.empty() && *groups.rbegin() >= kSeriesColours) groups.clear();
    std::vector<LegendEntry> legend;
    legend.reserve(groups.size() + kinds.size());
    for (const std::size_t group : groups)
        legend.push_back({gantt.groups.at(group), {Pen::Kind::area, group}});
    for (const std::size_t kind : kinds)
        legend.push_back({std::string(kBarStyles.at(kind).name), {kBarStyles.at(kind).pen}});
    if (gantt.groups.size() == 1 && kinds.empty()) legend.clear();
    return legend;
}

struct GanttPainter {
    Canvas& canvas;
    const AxisScale& x;
    const Gantt& gantt;
    TimeWindow window;

    [[nodiscard]] std::string hover_of(const GanttBar& first, const GanttBar& last, std::size_t count) const {
        std::string what = first.label;
        if (gantt.groups.size() > 1 && !what.empty()) what += " of " + gantt.groups.at(first.group);
        if (first.kind != GanttBar::Kind::work)
            what += (what.empty() ? "" : ": ") + std::string(style_of(first.kind).name);
        if (count > 1) what += fmt::format(", and {} more", count - 1);
        if (first.start == last.end) return fmt::format("{}\nat {}", what, number_text(last.end));
        return fmt::format("{}\n{} to {}", what, number_text(first.start), number_text(last.end));
    }

    void draw_lane(const GanttRow& row, const Lane& lane, double top, double height) const {
        const double middle = top + height / 2;
        for (std::size_t next = 0; next < lane.size();) {
            const GanttBar& bar = *lane[next];
            const bool is_event = bar.kind == GanttBar::Kind::event;
            const double left = x(is_event ? bar.end : bar.start);
            const std::size_t first = next++;
            while (next < lane.size() && x(lane[next]->end) - left < kNarrowBar) ++next;
            const GanttBar& last = *lane[next - 1];
            const std::string hover = hover_of(bar, last, next - first);
            const Pen pen{style_of(bar.kind).pen, bar.group};
            if (is_event) {
                canvas.line(x(bar.start), middle, left, middle, kFailureColour);
                if (bar.end <= window.end) canvas.marker(left, middle, pen, hover);
                continue;
            }
            const double width = x(last.end) - left;
            canvas.box(left, top + 0.5, std::max(width > 4 ? width - 1 : width, kNarrowBar), height - 1, pen,
                       hover);
            if (bar.kind == GanttBar::Kind::work && bar.label != row.name && height > kTextHeight &&
                text_width(bar.label) + 4 < width) {
                canvas.text(left + width / 2, middle, bar.label, "middle", width,
                            fmt::format(R"(fill="{}" pointer-events="none")", colour_on_series(bar.group)));
            }
        }
    }
};

TimeWindow whole_window(const Gantt& gantt) {
    TimeWindow window;
    for (const GanttRow& row : gantt.rows) {
        for (const GanttBar& bar : row.bars) window.end = std::max(window.end, bar.end);
    }
    for (const Rule& rule : gantt.rules) window.end = std::max(window.end, rule.x);
    return window;
}

}  // namespace

const BarStyle& style_of(GanttBar::Kind kind) {
    return kBarStyles.at(static_cast<std::size_t>(kind));
}

double draw_gantt_window(Canvas& canvas, const Gantt& gantt, TimeWindow window) {
    std::vector<Rule> rules = gantt.rules;
    std::erase_if(rules, [&](const Rule& rule) { return rule.x < window.start || rule.x > window.end; });

    const double top = canvas.legend(gantt_legend(gantt)) + rules_height(rules) + 4;
    std::vector<std::vector<Lane>> lanes;
    double bottom = top;
    for (const GanttRow& row : gantt.rows) {
        const std::size_t count = lanes.emplace_back(lanes_of(row, window)).size();
        bottom += kRowGap + static_cast<double>(count) * lane_height(count);
    }
    const double left = names_width(canvas, gantt.rows);
    const AxisScale x({"time", false, window.start == 0}, std::vector{window.start, window.end}, left,
                      canvas.width() - 4, 6);
    draw_x_axis(canvas, x, top, bottom);

    const GanttPainter painter{canvas, x, gantt, window};
    double y = top;
    for (std::size_t i = 0; i < lanes.size(); ++i) {
        const double height = lane_height(lanes[i].size());
        canvas.line(4, y, x.to(), y, kGridColour);
        canvas.text(left - 6, y + (kRowGap + static_cast<double>(lanes[i].size()) * height) / 2,
                    gantt.rows[i].name, "end", left - 10);
        for (const Lane& lane : lanes[i]) {
            painter.draw_lane(gantt.rows[i], lane, y + kRowGap / 2, height);
            y += height;
        }
        y += kRowGap;
    }
    draw_rules(canvas, rules, x, top, bottom);
    return bottom + kXAxisHeight;
}

double draw_chart(Canvas& canvas, const Gantt& gantt) {
    return draw_gantt_window(canvas, gantt, whole_window(gantt));
}

std::vector<TimeWindow> detail_windows(const Gantt& gantt) {
    const TimeWindow whole = whole_window(gantt);
    std::size_t fullest = 0;
    for (const GanttRow& row : gantt.rows) {
        for (const Lane& lane : lanes_of(row, whole)) fullest = std::max(fullest, lane.size());
    }
    std::vector<TimeWindow> windows;
    if (fullest <= 2 * kBarsAcrossWindow || whole.end == 0) return windows;
    const double length =
        round_step(whole.end / static_cast<double>(std::min(fullest / kBarsAcrossWindow, kMostWindows)));
    for (int i = 0; i * length < whole.end; ++i) windows.push_back({i * length, (i + 1) * length});
    return windows;
}

double draw_chart(Canvas& canvas, const Bars& bars) {
    constexpr double kRow = 24;
    std::vector<LegendEntry> legend;
    for (const Bars::Part& part : bars.parts) legend.push_back({part.name, {style_of(part.look).pen}});
    std::vector<double> totals;
    for (const Bars::Row& row : bars.rows)
        totals.push_back(std::reduce(row.values.begin(), row.values.end()));
    const double top = (legend.size() > 1 ? canvas.legend(legend) : 0) + 4;
    const double bottom = top + kRow * static_cast<double>(bars.rows.size());
    const double left = names_width(canvas, bars.rows);
    const AxisScale x({bars.x_label, false, true}, totals, left, canvas.width() - 14, 0);
    draw_x_axis(canvas, x, top, bottom);
    double y = top;
    for (const Bars::Row& row : bars.rows) {
        canvas.text(left - 6, y + kRow / 2, row.name, "end", left - 10);
        double sum = 0;
        for (std::size_t part = 0; part < row.values.size(); ++part) {
            const double value = row.values[part];
            if (!(value > 0)) continue;
            canvas.box(x(sum), y + 4, x(sum + value) - x(sum), kRow - 8, legend.at(part).pen,
                       fmt::format("{}\n{}: {}", row.name, legend.at(part).name, number_text(value)));
            sum += value;
        }
        y += kRow;
    }
    return bottom + kXAxisHeight;
}

double draw_chart(Canvas& canvas, const Strips& strips) {
    constexpr double kRow = 34, kTop = 20;
    const auto peak_of = [](const Series& series) {
        return series.points.empty() ? 0 : std::ranges::max(series.points, {}, &PlotPoint::y).y;
    };
    double peaks_width = text_width("most");
    for (const Series& series : strips.series)
        peaks_width = std::max(peaks_width, text_width(number_text(peak_of(series))));
    const double left = names_width(canvas, strips.series), right = canvas.width() - 4;
    const AxisScale x({"time", false, true}, std::vector{strips.end}, left, right - peaks_width - 8, 0);
    const double bottom = kTop + kRow * static_cast<double>(strips.series.size());
    draw_x_axis(canvas, x, kTop, bottom);
    canvas.text(4, 9, strips.unit, "start");
    canvas.text(right, 9, "most", "end");
    double base = kTop;
    for (const Series& series : strips.series) {
        base += kRow;
        const double peak = peak_of(series);
        canvas.line(left, base, x.to(), base, kInkColour);
        canvas.text(left - 6, base - kRow / 2, series.name, "end", left - 10);
        canvas.text(right, base - kRow / 2, number_text(peak), "end");
        const std::vector<PlotPoint>& points = series.points;
        const auto end_of = [&](std::size_t i) {
            return i + 1 < points.size() ? points[i + 1].x : strips.end;
        };
        for (std::size_t next = 0; next < points.size();) {
            const double start = points[next].x;
            double least = points[next].y, most = least;
            for (++next; next < points.size() && x(end_of(next)) - x(start) < kNarrowBar; ++next) {
                least = std::min(least, points[next].y);
                most = std::max(most, points[next].y);
            }
            if (!(most > 0)) continue;
            const double end = end_of(next - 1), height = std::max((kRow - kRowGap) * most / peak, 1.0);
            canvas.box(x(start), base - height, std::max(x(end) - x(start) + 0.5, kNarrowBar), height, {},
                       fmt::format("{}: {}{}\n{} to {}", series.name, least < most ? "up to " : "",
                                   number_text(most), number_text(start), number_text(end)));
        }
    }
    return bottom + kXAxisHeight;
}

}  // namespace tokenrace::core
