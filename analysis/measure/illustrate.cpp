#include "analysis/measure/averages.hpp"
#include "analysis/statistics/estimates.hpp"
#include "engine/support/interrupt.hpp"
#include "sim/measure/illustration.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kCourseSpans = 48;
constexpr std::size_t kMostCourses = 12;
constexpr std::size_t kMostLevelLists = 200;

void add_courses(const Averages& averages, Probe probe, Time end, Measurement& result) {
    const std::size_t first = result.courses.size();
    probe.signals.clear();
    for (const Average& item : averages.items) {
        const bool is_listed = std::ranges::count(result.measures, item.blank.name, &Measured::name) > 0;
        if (item.use != nullptr || !is_listed) continue;
        probe.signals.push_back(item.signal);
        result.courses.push_back({item.blank.name});
        if (probe.signals.size() == kMostCourses) break;
    }
    const auto courses = sample_courses(probe, end, kCourseSpans);
    for (std::size_t k = 0; k < courses.size(); ++k) {
        for (std::size_t i = 0; i < kCourseSpans; ++i) {
            const double middle =
                probe.plant.scale.units(end) * (static_cast<double>(i) + 0.5) / kCourseSpans;
            if (courses[k][i].size() > 1)
                result.courses[first + k].points.emplace_back(middle, mean_of(courses[k][i]));
        }
    }
}

void add_levels(const Averages& averages, Probe probe, Window window, Measurement& result) {
    probe.signals.clear();
    for (std::size_t k = 0; k < std::min(averages.stocks.size(), kMostLevelLists); ++k)
        probe.signals.push_back(averages.stocks[k].second);
    const auto shares = sample_levels(probe, window, ExactMeans::kMostLevels);
    for (std::size_t k = 0; k < shares.size(); ++k)
        result.levels.push_back({averages.stocks[k].first, shares[k]});
}

}  // namespace

void illustrate(const MeasuredCase& one, const Averages& averages, std::optional<double> at,
                std::optional<Window> window, Measurement& result) {
    if (interrupted()) return;
    try {
        Probe probe = averages.probe(one);
        if (at) {
            window = {std::min(probe.plant.scale.ticks(*at), kNever / 2), 0};
        } else if (!window) {
            window = window_for(run_pilot(probe), 0);
        }
        const Time end = at ? window->warm_up : 4 * window->warm_up;
        if (end >= static_cast<Time>(kCourseSpans)) add_courses(averages, probe, end, result);
        if (result.levels.empty()) add_levels(averages, probe, *window, result);
    } catch (const NoAnswer& error) {
        one.problem.warn(std::string("the measures over time are left out: ") + error.what());
    }
}

}  // namespace tokenrace::core
