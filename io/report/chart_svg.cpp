#include "io/report/chart_svg.hpp"

#include <type_traits>

#include "io/report/graphviz.hpp"
#include "io/report/plot_svg.hpp"
#include "io/report/rows_svg.hpp"

namespace tokenrace::core {

std::string chart_svg(const Chart& chart, double width) {
    return std::visit(
        [&]<class Content>(const Content& content) {
            if constexpr (std::is_same_v<Content, Drawing>) {
                return graphviz_svg(content.dot);
            } else {
                Canvas canvas(width);
                const double height = draw_chart(canvas, content);
                return canvas.finish(height, chart.title);
            }
        },
        chart.content);
}

}  // namespace tokenrace::core
