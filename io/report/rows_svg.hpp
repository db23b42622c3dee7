// Charts with a named row for each machine, transition or place.
#pragma once

#include <algorithm>

#include "io/output/chart.hpp"
#include "io/report/canvas.hpp"

namespace tokenrace::core {

struct TimeWindow {
    double start = 0;
    double end = 0;
};

struct BarStyle {
    std::string_view name;
    Pen::Kind pen;
};
[[nodiscard]] const BarStyle& style_of(GanttBar::Kind kind);

/// What the names of `rows` take at the left.
template <class Rows>
[[nodiscard]] double names_width(const Canvas& canvas, const Rows& rows) {
    double widest = 0;
    for (const auto& row : rows) widest = std::max(widest, text_width(row.name));
    return std::min(widest, 0.3 * canvas.width()) + 12;
}

/// Each returns the height that it drew to. Bars too narrow to tell apart are drawn as one.
double draw_chart(Canvas& canvas, const Bars& bars);
double draw_chart(Canvas& canvas, const Strips& strips);
double draw_chart(Canvas& canvas, const Spreads& spreads);
double draw_chart(Canvas& canvas, const Board& board);
double draw_chart(Canvas& canvas, const Gantt& gantt);
double draw_gantt_window(Canvas& canvas, const Gantt& gantt, TimeWindow window);

/// Successive spans in which single bars can be told apart. Empty when the whole chart is that clear.
[[nodiscard]] std::vector<TimeWindow> detail_windows(const Gantt& gantt);

}  // namespace tokenrace::core
