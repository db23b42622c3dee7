#include "io/figures/measure_figures.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostLevelCharts = 40;
constexpr std::size_t kMostLevelBins = 60;
/// Higher levels than hold all but this share are not drawn.
constexpr double kUndrawnShare = 1e-4;

Chart course_chart(const Measurement::Course& course, const Measurement& result,
                   const MeasureOptions& options) {
    Plot plot{{"time", false, true}, {course.name, false, true}, {{"across runs"}}};
    for (const auto& [time, mean] : course.points)
        plot.series[0].points.push_back({time, mean.value, mean.value - mean.low, mean.high - mean.value});
    const auto measured = std::ranges::find(result.measures, course.name, &Measured::name);
    if (!options.at && measured != result.measures.end() && std::isfinite(measured->estimate.value)) {
        const double value = measured->estimate.value;
        plot.series.push_back(
            {"long run", Series::Style::line, {{0, value}, {course.points.back().first, value}}});
    }
    if (result.window) plot.rules.push_back({"warm-up", result.window->warm_up});
    return {course.name + " over time",
            "The mean over some simulated runs from the start, with its 95% interval.", std::move(plot)};
}

Chart level_chart(const Measurement::Levels& levels, const MeasureOptions& options) {
    std::size_t end = levels.shares.size();
    for (double beyond = 0; end > 1 && beyond + levels.shares[end - 1] < kUndrawnShare; --end)
        beyond += levels.shares[end - 1];
    const std::size_t width = (end + kMostLevelBins - 1) / kMostLevelBins;
    Distribution bars{"level", options.at ? "probability" : "share of the time", -0.5,
                      static_cast<double>(width)};
    bars.shares.resize((end + width - 1) / width, 0);
    for (std::size_t level = 0; level < end; ++level) bars.shares[level / width] += levels.shares[level];
    return {"The level of " + levels.name,
            fmt::format("It is empty with probability {:.3g}{}.", levels.shares.front(),
                        options.at ? " at time " + number_text(*options.at) : ""),
            std::move(bars)};
}

Chart resource_use_chart(std::span<const Measurement::Resource> resources) {
    using Look = GanttBar::Kind;
    Bars bars{
        "% of the time",
        {{"busy", Look::work}, {"set-up", Look::lost}, {"blocked", Look::blocked}, {"down", Look::down}}};
    for (const Measurement::Resource& use : resources)
        bars.rows.push_back(
            {use.name,
             {100 * use.busy.value, 100 * use.setup.value, 100 * use.blocked.value, 100 * use.down.value}});
    return {"The use of each resource", "For the rest of the time it is starved or off shift.",
            std::move(bars)};
}

}  // namespace

void add_measure_figures(Document& document, const Measurement& result, const MeasureOptions& options) {
    if (!result.resources.empty()) document.add(resource_use_chart(result.resources));
    for (const Measurement::Course& course : result.courses) {
        if (!course.points.empty()) document.add(course_chart(course, result, options));
    }
    std::size_t varied = 0;
    for (const Measurement::Levels& levels : result.levels) {
        if (std::ranges::count_if(levels.shares, [](double share) { return share > 0; }) > 1 &&
            ++varied <= kMostLevelCharts)
            document.add(level_chart(levels, options));
    }
    if (varied > kMostLevelCharts)
        document.say(
            fmt::format("The levels of {} more are not drawn.", count_text(varied - kMostLevelCharts)));
}

}  // namespace tokenrace::core
