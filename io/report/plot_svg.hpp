// Charts with two numeric axes.
#pragma once

#include "io/output/chart.hpp"
#include "io/report/canvas.hpp"

namespace tokenrace::core {

/// Each returns the height that it drew to.
double draw_chart(Canvas& canvas, const Plot& plot);
double draw_chart(Canvas& canvas, const Distribution& distribution);

}  // namespace tokenrace::core
