#include "io/report/rows_svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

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

/// The row's bars within the window, each in the first lane that is free. Failures have a lane of their own.
std::vector<Lane> lanes_of(const GanttRow& row, TimeWindow window) {
    Lane sorted, failures;
    for (const GanttBar& bar : row.bars) {
        const bool outside = bar.start > window.end || bar.end < window.start;
        const bool only_touches = bar.start < bar.end && (bar.start == window.end || bar.end == window.start);
        if (!outside && !only_touches) (bar.failure ? failures : sorted).push_back(&bar);
    }
    std::ranges::stable_sort(sorted, {}, [](const GanttBar* bar) { return std::pair{bar->start, bar->end}; });
    std::ranges::stable_sort(failures, {}, &GanttBar::end);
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
    if (!failures.empty() || lanes.empty()) lanes.push_back(std::move(failures));
    return lanes;
}

double lane_height(std::size_t lanes) {
    return lanes <= 2 ? 18 : 12;
}

template <class Rows>
double names_width(const Canvas& canvas, const Rows& rows) {
    double widest = 0;
    for (const auto& row : rows) widest = std::max(widest, text_width(row.name));
    return std::min(widest, 0.3 * canvas.width()) + 12;
}

std::string span_hover(const GanttBar& first, const GanttBar& last, std::size_t count) {
    const std::string what = count == 1 ? first.label : fmt::format("{} and {} more", first.label, count - 1);
    if (first.start == last.end) return fmt::format("{}\nat {}", what, number_text(last.end));
    return fmt::format("{}\n{} to {}", what, number_text(first.start), number_text(last.end));
}

struct GanttPainter {
    Canvas& canvas;
    const AxisScale& x;
    const std::map<std::string, std::size_t>& colours;
    TimeWindow window;

    void draw_failure(const GanttBar& bar, double middle, const std::string& hover) const {
        if (bar.start < bar.end) canvas.line(x(bar.start), middle, x(bar.end), middle, kFailureColour);
        if (bar.end <= window.end) canvas.marker(x(bar.end), middle, {Pen::Kind::cross}, hover);
    }

    void draw_lane(const GanttRow& row, const Lane& lane, double top, double height) const {
        for (std::size_t next = 0; next < lane.size();) {
            const GanttBar& bar = *lane[next];
            const double left = x(bar.failure ? bar.end : bar.start);
            const std::size_t first = next++;
            while (next < lane.size() && x(lane[next]->end) - left < kNarrowBar) ++next;
            const GanttBar& last = *lane[next - 1];
            const std::string hover = span_hover(bar, last, next - first);
            if (bar.failure) {
                draw_failure(bar, top + height / 2, hover);
                continue;
            }
            const std::size_t colour = colours.at(bar.group);
            const double width = x(last.end) - left;
            canvas.box(left, top + 0.5, std::max(width > 4 ? width - 1 : width, kNarrowBar), height - 1,
                       series_colour(colour), hover);
            if (bar.label != row.name && height > kTextHeight && text_width(bar.label) + 4 < width) {
                canvas.text(left + width / 2, top + height / 2, bar.label, "middle", width,
                            fmt::format(R"(fill="{}" pointer-events="none")", colour_on_series(colour)));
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

double draw_gantt_window(Canvas& canvas, const Gantt& gantt, TimeWindow window) {
    std::map<std::string, std::size_t> colours;
    for (const std::string& group : gantt.groups) colours.emplace(group, colours.size());
    std::vector<LegendEntry> legend;
    for (const std::string& group : gantt.groups)
        legend.push_back({group, {Pen::Kind::area, colours.at(group)}});
    bool has_failures = false;
    for (const GanttRow& row : gantt.rows) {
        for (const GanttBar& bar : row.bars) {
            has_failures = has_failures || bar.failure;
            colours.emplace(bar.group, colours.size());
        }
    }
    if (has_failures) legend.push_back({gantt.failure_name, {Pen::Kind::cross}});
    std::vector<Rule> rules = gantt.rules;
    std::erase_if(rules, [&](const Rule& rule) { return rule.x < window.start || rule.x > window.end; });

    const double top =
        (legend.size() > 1 || has_failures ? canvas.legend(legend) : 0) + rules_height(rules) + 4;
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

    const GanttPainter painter{canvas, x, colours, window};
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
    for (const std::string& part : bars.parts) legend.push_back({part, {Pen::Kind::area, legend.size()}});
    std::vector<double> totals;
    for (const Bars::Row& row : bars.rows)
        totals.push_back(std::reduce(row.values.begin(), row.values.end()));
    const double top = (legend.size() > 1 ? canvas.legend(legend) : 0) + 4;
    const double bottom = top + kRow * static_cast<double>(bars.rows.size());
    const double left = names_width(canvas, bars.rows);
    const AxisScale x({bars.x_label, false, true}, totals, left, canvas.width() - 12, 0);
    draw_x_axis(canvas, x, top, bottom);
    double y = top;
    for (const Bars::Row& row : bars.rows) {
        canvas.text(left - 6, y + kRow / 2, row.name, "end", left - 10);
        double sum = 0;
        for (std::size_t part = 0; part < row.values.size(); ++part) {
            const double value = row.values[part];
            if (!(value > 0)) continue;
            canvas.box(x(sum), y + 4, x(sum + value) - x(sum), kRow - 8, series_colour(part),
                       fmt::format("{}\n{}: {}", row.name, bars.parts.at(part), number_text(value)));
            sum += value;
        }
        y += kRow;
    }
    return bottom + kXAxisHeight;
}

}  // namespace tokenrace::core
