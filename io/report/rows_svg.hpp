// Charts with a named row for each machine, transition or place.
#pragma once

#include "io/output/chart.hpp"
#include "io/report/canvas.hpp"

namespace tokenrace::core {

struct TimeWindow {
    double start = 0;
    double end = 0;
};

/// Each returns the height that it drew to. Bars too narrow to tell apart are drawn as one.
double draw_chart(Canvas& canvas, const Bars& bars);
double draw_chart(Canvas& canvas, const Strips& strips);
double draw_chart(Canvas& canvas, const Gantt& gantt);
double draw_gantt_window(Canvas& canvas, const Gantt& gantt, TimeWindow window);

/// Successive spans in which single bars can be told apart. Empty when the whole chart is that clear.
[[nodiscard]] std::vector<TimeWindow> detail_windows(const Gantt& gantt);

}  // namespace tokenrace::core
