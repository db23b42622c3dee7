// A shop's times for people: dates where it has a start, and else numbers in its unit.
#pragma once

#include <optional>
#include <string>

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

class ShopClock {
public:
    ShopClock() = default;
    explicit ShopClock(const Shop& shop) : unit_(shop.unit), start_(shop.start) {}

    /// To the nearest second. Nothing without a start, and outside the years 1 to 9999.
    [[nodiscard]] std::optional<WallTime> wall(double time) const;
    /// The inverse. There must be a start.
    [[nodiscard]] double time(WallTime wall) const;
    /// "Tue 5 Jan 14:30", with the year if it is not that of the start; or "870 min".
    [[nodiscard]] std::string instant_text(double time) const;
    /// The same, but midnight is the end of the day before: "Thu 7 Jan 24:00".
    [[nodiscard]] std::string end_text(double time) const;
    /// "3 h 20 min", "2 d 4 h" or, without a unit, "200".
    [[nodiscard]] std::string length_text(double length) const;
    /// "time (min)", or "time" without a unit.
    [[nodiscard]] std::string with_unit(std::string_view quantity) const;

private:
    [[nodiscard]] std::string date_text(double time, bool is_end) const;

    std::optional<TimeUnit> unit_;
    std::optional<WallTime> start_;
};

/// "Tue 5 Jan"
[[nodiscard]] std::string day_text(std::chrono::local_days day);

}  // namespace tokenrace::core
