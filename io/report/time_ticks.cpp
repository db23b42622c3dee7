#include "io/report/time_ticks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/output/numbers.hpp"
#include "io/report/axes.hpp"

namespace tokenrace::core {
namespace {

constexpr double kTimeTickSpacing = 78;

std::vector<TimeTick> number_ticks(double from, double to, double count) {
    std::vector<TimeTick> ticks;
    const double step = round_step((to - from) / count);
    for (int i = 0; i <= count + 1; ++i) {
        const double time = (std::ceil(from / step) + i) * step;
        if (time <= to) ticks.push_back({time, number_text(time + 0.0)});
    }
    return ticks;
}

}  // namespace

std::vector<TimeTick> time_ticks(const ShopClock& clock, double from, double to, double pixels) {
    using namespace std::chrono;
    if (!(to > from) || !std::isfinite(to - from)) return {};
    const double count = std::max(1.0, pixels / kTimeTickSpacing);
    const std::optional<WallTime> first = clock.wall(from), last = clock.wall(to);
    if (!first || !last) return number_ticks(from, to, count);

    constexpr std::array<std::int64_t, 12> kMinutes{1, 5, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10'080};
    const double least = static_cast<double>((*last - *first).count()) / 60 / count;
    const auto* found =
        std::ranges::find_if(kMinutes, [&](std::int64_t it) { return static_cast<double>(it) >= least; });
    const minutes step =
        found != kMinutes.end() ? minutes(*found) : weeks(std::llround(std::ceil(least / 10'080)));
    const local_days day = floor<days>(*first), monday = day - (weekday(day) - Monday);
    std::vector<TimeTick> ticks;
    for (auto at = monday + step * ((*first - monday) / step); at <= *last; at += step) {
        if (at < *first) continue;
        const local_days date = floor<days>(at);
        const auto minute = (at - date).count();
        // Ticks that are close together may have no midnight in sight, so each names its day.
        std::string label = minute == 0 ? day_text(date)
                                        : fmt::format("{} {:02}:{:02}", day_text(date).substr(0, 3),
                                                      minute / 60, minute % 60);
        if (step > weeks(8))
            label = fmt::format("{} {}", label.substr(label.rfind(' ') + 1),
                                static_cast<int>(year_month_day(date).year()));
        ticks.push_back({clock.time(at), label,
                         minute == 0 && (step < days(1) || (step < weeks(1) && weekday(date) == Monday))});
    }
    return ticks;
}

}  // namespace tokenrace::core
