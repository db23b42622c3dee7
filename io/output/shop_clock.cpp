#include "io/output/shop_clock.hpp"

#include <fmt/format.h>

#include <array>
#include <cassert>
#include <cmath>

#include "engine/shop/description.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {

std::string day_text(std::chrono::local_days day) {
    constexpr std::string_view kDays = "SunMonTueWedThuFriSat",
                               kMonths = "JanFebMarAprMayJunJulAugSepOctNovDec";
    const std::chrono::year_month_day date(day);
    const std::size_t weekday = std::chrono::weekday(day).c_encoding(),
                      month = static_cast<unsigned>(date.month()) - 1;
    return fmt::format("{} {} {}", kDays.substr(3 * weekday, 3), static_cast<unsigned>(date.day()),
                       kMonths.substr(3 * month, 3));
}

std::optional<WallTime> ShopClock::wall(double time) const {
    return start_ && unit_ ? wall_time(Shop{.unit = unit_, .start = start_}, time) : std::nullopt;
}

double ShopClock::time(WallTime wall) const {
    assert(start_ && unit_);
    return shop_time(Shop{.unit = unit_, .start = start_}, wall);
}

std::string ShopClock::date_text(double time, bool is_end) const {
    using namespace std::chrono;
    const std::optional<WallTime> exact = wall(time);
    if (!exact)
        return unit_ ? fmt::format("{} {}", number_text(time), unit_symbol(*unit_)) : number_text(time);
    const auto minute = round<minutes>(*exact);
    const auto day = floor<days>(is_end ? minute - minutes(1) : minute);
    const year year = year_month_day(day).year();
    const bool is_this_year = year == year_month_day(floor<days>(start_.value_or(*exact))).year();
    const auto into_day = (minute - day).count();
    return fmt::format("{}{} {:02}:{:02}", day_text(day),
                       is_this_year ? "" : fmt::format(" {}", static_cast<int>(year)), into_day / 60,
                       into_day % 60);
}

std::string ShopClock::instant_text(double time) const {
    return date_text(time, false);
}

std::string ShopClock::end_text(double time) const {
    return date_text(time, true);
}

std::string ShopClock::length_text(double length) const {
    if (!unit_ || !(std::abs(length) < 1e12)) return number_text(length);
    if (length < 0) return "-" + length_text(-length);
    if (length == 0) return "0";
    const double seconds = length * static_cast<double>(*unit_);
    if (*unit_ != TimeUnit::second && seconds < 3599.5 && start_)
        return seconds < 60 ? "<1 min" : fmt::format("{:.0f} min", seconds / 60);
    constexpr std::array kUnits{TimeUnit::day, TimeUnit::hour, TimeUnit::minute, TimeUnit::second};
    for (std::size_t i = 0; i + 1 < kUnits.size(); ++i) {
        const TimeUnit large = kUnits.at(i), small = kUnits.at(i + 1);
        if (seconds < static_cast<double>(large)) continue;
        const std::int64_t ratio = static_cast<std::int64_t>(large) / static_cast<std::int64_t>(small);
        const std::int64_t count = std::llround(seconds / static_cast<double>(small));
        if (small == TimeUnit::second && count >= 10 * ratio) return fmt::format("{:.0f} min", seconds / 60);
        return fmt::format("{} {}", count / ratio, unit_symbol(large)) +
               (count % ratio == 0 ? "" : fmt::format(" {} {}", count % ratio, unit_symbol(small)));
    }
    return fmt::format("{:.2g} s", seconds);
}

std::string ShopClock::with_unit(std::string_view quantity) const {
    return unit_ ? fmt::format("{} ({})", quantity, unit_symbol(*unit_)) : std::string(quantity);
}

}  // namespace tokenrace::core
