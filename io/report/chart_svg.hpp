#pragma once

#include "io/output/chart.hpp"

namespace tokenrace::core {

/// Widths in pixels: a page's column or a figure in a paper, and a phone.
inline constexpr double kWideChart = 760;
inline constexpr double kNarrowChart = 340;
/// For a shop's Gantt chart, which scrolls on a phone.
inline constexpr double kBoardChart = 1120;

/// An SVG element that also stands alone as a file. A Drawing takes the width that it needs, and throws
/// NoAnswer when it cannot be laid out.
[[nodiscard]] std::string chart_svg(const Chart& chart, double width = kWideChart);

}  // namespace tokenrace::core
