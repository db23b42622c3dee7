#include <fmt/format.h>

#include "io/report/axes.hpp"
#include "io/report/rows_svg.hpp"
#include "io/report/time_ticks.hpp"

namespace tokenrace::core {
namespace {

std::vector<LegendEntry> spreads_legend(const Spreads& spreads) {
    const auto any = [&](const auto& test) { return std::ranges::any_of(spreads.rows, test); };
    std::vector<LegendEntry> legend;
    if (any([](const Spreads::Row& row) { return !row.is_flagged; }))
        legend.push_back({spreads.plain_name, {}});
    if (any([](const Spreads::Row& row) { return row.is_flagged; }))
        legend.push_back({spreads.flagged_name, {Pen::Kind::failure_area}});
    if (any([](const Spreads::Row& row) { return row.limit.has_value(); }))
        legend.push_back({spreads.limit_name, {Pen::Kind::limit}});
    std::erase_if(legend, [](const LegendEntry& entry) { return entry.name.empty(); });
    return legend;
}

/// The dates stand above the rows too, since there can be more of those than a screen holds.
void draw_date_axis(Canvas& canvas, const ShopClock& clock, const AxisScale& x,
                    const std::vector<double>& values, double top, double bottom) {
    const auto [from, to] = std::ranges::minmax(values);
    for (const TimeTick& tick : time_ticks(clock, from, to, x.to() - x.from())) {
        const double at = x(tick.time), label_at = std::min(at, canvas.width() - text_width(tick.label) / 2);
        canvas.line(at, top - 4, at, bottom + 4, tick.is_major ? "#bbb" : kGridColour);
        for (const double y : {top - 12, bottom + 14}) canvas.text(label_at, y, tick.label, "middle");
    }
}

}  // namespace

double draw_chart(Canvas& canvas, const Spreads& spreads) {
    constexpr double kRow = 20;
    std::vector<double> values{0};
    double figures_width = 0;
    for (const Spreads::Row& row : spreads.rows) {
        values.insert(values.end(), {row.low, row.high, row.limit.value_or(row.middle)});
        figures_width = std::max(figures_width, text_width(row.figure));
    }
    if (figures_width > 0.2 * canvas.width()) figures_width = 0;
    const bool has_dates = spreads.clock && spreads.clock->wall(0);
    const double top = canvas.legend(spreads_legend(spreads)) + (has_dates ? 26 : 4);
    const double bottom = top + kRow * static_cast<double>(spreads.rows.size()),
                 left = names_width(canvas, spreads.rows);
    const AxisScale x({spreads.x_label}, values, left, canvas.width() - figures_width - 8, 6);
    if (has_dates) {
        draw_date_axis(canvas, *spreads.clock, x, values, top, bottom);
    } else {
        draw_x_axis(canvas, x, top, bottom);
    }
    if (!spreads.clock) canvas.line(x(0), top, x(0), bottom, kInkColour);
    double y = top + kRow / 2;
    for (const Spreads::Row& row : spreads.rows) {
        const Pen pen{row.is_flagged ? Pen::Kind::failure_area : Pen::Kind::area};
        canvas.text(left - 6, y, row.name, "end", left - 10);
        canvas.line(left, y, x.to(), y, "#f0f0f0");
        if (row.limit) canvas.marker(x(*row.limit), y, {Pen::Kind::limit}, row.hover);
        canvas.box(x(row.low), y - 3, x(row.high) - x(row.low), 6, pen, row.hover);
        canvas.shape(
            "circle",
            fmt::format(R"(cx="{:.1f}" cy="{:.1f}" r="5" stroke="#fff" {})", x(row.middle), y, fill_of(pen)),
            row.hover);
        if (figures_width > 0) canvas.text(canvas.width() - 2, y, row.figure, "end");
        y += kRow;
    }
    return bottom + (has_dates ? 26 : kXAxisHeight);
}

}  // namespace tokenrace::core
