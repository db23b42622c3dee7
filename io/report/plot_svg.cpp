#include "io/report/plot_svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/output/numbers.hpp"
#include "io/report/axes.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostMarkedPoints = 40;  // on one line; more would hide it
constexpr std::size_t kMostHoverPoints = 400;

struct PlotFrame {
    AxisScale x, y;
    [[nodiscard]] double top() const { return y.to(); }
    [[nodiscard]] double bottom() const { return y.from(); }
};

struct Extent {
    const Axis& axis;
    std::vector<double> values;
};

/// Draws both axes under what already fills the canvas down to `used`.
PlotFrame draw_frame(Canvas& canvas, double used, Extent across, const Extent& up,
                     std::span<const Rule> rules) {
    const double top = used + rules_height(rules) + 8;
    const double bottom = top + std::clamp(0.38 * canvas.width(), 210.0, 280.0);
    for (const Rule& rule : rules) across.values.push_back(rule.x);
    const AxisScale y(up.axis, up.values, bottom, top, 10);
    const AxisScale x(across.axis, across.values, y_axis_width(y), canvas.width() - 6, 12);
    draw_y_axis(canvas, y, x.from(), x.to());
    draw_x_axis(canvas, x, top, bottom);
    return {x, y};
}

std::vector<LegendEntry> pens_of(const Plot& plot) {
    std::vector<std::string> groups;
    std::vector<LegendEntry> entries;
    for (const Series& series : plot.series) {
        const std::string& group = series.group.empty() ? series.name : series.group;
        const auto index = static_cast<std::size_t>(std::ranges::find(groups, group) - groups.begin());
        const bool leads = index == groups.size();
        if (leads) groups.push_back(group);
        Pen pen{Pen::Kind::line, index};
        if (series.style == Series::Style::points) {
            pen.kind = leads ? Pen::Kind::marker : Pen::Kind::hollow_marker;
        } else if (series.style == Series::Style::line && series.points.size() <= kMostMarkedPoints) {
            pen.kind = Pen::Kind::marked_line;
        }
        entries.push_back({series.name, pen});
    }
    return entries;
}

std::string point_hover(const Plot& plot, const Series& series, const PlotPoint& point) {
    const auto& names = plot.x.categories;
    const std::string where =
        names.empty() ? number_text(point.x) : names.at(static_cast<std::size_t>(std::lround(point.x)));
    return fmt::format("{}\n{}: {}\n{}: {}", series.name, plot.x.label, where, plot.y.label,
                       interval_text(point.y, point.y - point.below, point.y + point.above));
}

void draw_band(Canvas& canvas, const PlotFrame& frame, std::span<const PlotPoint> points, Pen pen) {
    if (std::ranges::none_of(points, [](const PlotPoint& point) { return point.below + point.above > 0; }))
        return;
    std::string outline;
    for (const PlotPoint& point : points) {
        outline += fmt::format("{:.1f},{:.1f} ", frame.x(point.x), frame.y(point.y + point.above));
    }
    for (std::size_t i = points.size(); i-- > 0;) {
        outline +=
            fmt::format("{:.1f},{:.1f} ", frame.x(points[i].x), frame.y(points[i].y - points[i].below));
    }
    canvas.shape("polygon",
                 fmt::format(R"(points="{}" fill="{}" opacity="0.25")", outline, series_colour(pen.index)));
}

void draw_series(Canvas& canvas, const PlotFrame& frame, const Plot& plot, const Series& series, Pen pen) {
    std::vector<PlotPoint> points = series.points;
    std::erase_if(points, [](const PlotPoint& p) { return !std::isfinite(p.x + p.y + p.below + p.above); });
    const bool joined = series.style != Series::Style::points && points.size() > 1;
    if (joined) {
        draw_band(canvas, frame, points, pen);
        std::string path;
        for (const PlotPoint& point : points) {
            const bool steps = series.style == Series::Style::steps && !path.empty();
            path += fmt::format("{}{:.1f}{}{:.1f}",
                                path.empty() ? 'M'
                                : steps      ? 'H'
                                             : 'L',
                                frame.x(point.x), steps ? 'V' : ' ', frame.y(point.y));
        }
        canvas.stroke(path, pen.index, series.name);
    }
    const std::size_t stride = joined ? points.size() / kMostHoverPoints + 1 : 1;
    for (std::size_t i = 0; i < points.size(); i += stride) {
        const PlotPoint& point = points[i];
        const double x = frame.x(point.x), y = frame.y(point.y);
        const std::string hover = point_hover(plot, series, point);
        if (!joined && point.below + point.above > 0) {
            canvas.shape("path",
                         fmt::format(R"(d="M{:.1f} {:.1f}h8m-4 0V{:.1f}m-4 0h8" stroke="{}" fill="none")",
                                     x - 4, frame.y(point.y + point.above), frame.y(point.y - point.below),
                                     series_colour(pen.index)));
        }
        if (joined && pen.kind == Pen::Kind::line) {
            canvas.shape("circle", fmt::format(R"(cx="{:.1f}" cy="{:.1f}" r="5" fill-opacity="0")", x, y),
                         hover);
        } else {
            canvas.marker(x, y, pen, hover);
        }
    }
}

}  // namespace

double draw_chart(Canvas& canvas, const Plot& plot) {
    Extent across{plot.x, {}}, up{plot.y, {}};
    for (const Series& series : plot.series) {
        for (const PlotPoint& point : series.points) {
            across.values.push_back(point.x);
            up.values.insert(up.values.end(), {point.y - point.below, point.y + point.above});
        }
    }
    const std::vector<LegendEntry> pens = pens_of(plot);
    const PlotFrame frame =
        draw_frame(canvas, pens.size() > 1 ? canvas.legend(pens) : 0, across, up, plot.rules);
    // Hollow markers go first, so that they never hide a result.
    for (const bool hollow : {true, false}) {
        for (std::size_t i = 0; i < pens.size(); ++i) {
            if ((pens[i].pen.kind == Pen::Kind::hollow_marker) != hollow) continue;
            draw_series(canvas, frame, plot, plot.series[i], pens[i].pen);
        }
    }
    draw_rules(canvas, plot.rules, frame.x, frame.top(), frame.bottom());
    return frame.bottom() + kXAxisHeight;
}

double draw_chart(Canvas& canvas, const Distribution& distribution) {
    const auto edge = [&](std::size_t bin) {
        return distribution.start + distribution.bin_width * static_cast<double>(bin);
    };
    const Axis x{distribution.x_label}, y{distribution.y_label + " (%)", false, true};
    Extent up{y, {}};
    for (const double share : distribution.shares) up.values.push_back(100 * share);
    const PlotFrame frame =
        draw_frame(canvas, 0, {x, {edge(0), edge(distribution.shares.size())}}, up, distribution.rules);
    for (std::size_t bin = 0; bin < up.values.size(); ++bin) {
        if (!(up.values[bin] > 0)) continue;
        const double left = frame.x(edge(bin)), width = frame.x(edge(bin + 1)) - left;
        const double height = std::max(frame.bottom() - frame.y(up.values[bin]), 1.5);
        canvas.box(left, frame.bottom() - height, std::max(width > 4 ? width - 1 : width, 1.0), height, Pen{},
                   fmt::format("{} up to {}: {:.3g}%", number_text(edge(bin)), number_text(edge(bin + 1)),
                               up.values[bin]));
    }
    draw_rules(canvas, distribution.rules, frame.x, frame.top(), frame.bottom());
    return frame.bottom() + kXAxisHeight;
}

}  // namespace tokenrace::core
