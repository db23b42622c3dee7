// Dates and times of day as people type them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace tokenrace::core {

inline constexpr std::int64_t kSecondsInDay = 86'400;

/// Days count from 1970-01-01. Both readings are the same unless the text leaves their order open.
struct TypedDate {
    std::optional<std::int64_t> day_first, month_first;  ///< At least one is set.
    std::optional<std::int64_t> seconds;                 ///< From midnight, if a time was given.
    bool has_dots = false;  ///< As in 04.01.2027, where custom puts the day first.

    [[nodiscard]] bool is_ambiguous() const { return day_first && month_first && day_first != month_first; }
    /// The preference counts only when the date is ambiguous.
    [[nodiscard]] std::int64_t day(bool prefers_month_first) const {
        return prefers_month_first ? month_first.value_or(day_first.value_or(0))
                                   : day_first.value_or(month_first.value_or(0));
    }
};

/// Such as 2027-01-04T06:00, 20270104, 4.1.27, 1/4/2027 6:00 PM and Mon, 4th Jan 2027. It must have a year.
/// A zone after the time is passed over.
[[nodiscard]] std::optional<TypedDate> parse_typed_date(std::string_view text);

/// Seconds from midnight, up to 24:00, of such as 06:00, 6:00:30, 6.30, 6h30, 0600, 6 and 2 pm.
[[nodiscard]] std::optional<std::int64_t> parse_time_of_day(std::string_view text);

}  // namespace tokenrace::core
