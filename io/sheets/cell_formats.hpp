// How a workbook stores dates, times and awkward characters. ECMA-376 part 1, 18.8.30 and 22.9.2.19.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tokenrace::core {

/// Days from the workbook's day 0 to 1970-01-01, for dates from March 1900 on.
inline constexpr double kSerialOf1970 = 25'569;

enum class NumberStyle : std::uint8_t { plain, date, time };

[[nodiscard]] NumberStyle built_in_style(std::size_t format_id);
[[nodiscard]] NumberStyle style_of_format(std::string_view code);

/// A number of days as "2027-01-04", "2027-01-04 06:00:00" or "36:00:00". Nothing for a plain number.
[[nodiscard]] std::optional<std::string> serial_text(double days, NumberStyle style, bool is_1904);

/// With "_x000D_" and its like as their characters. Control characters become spaces.
[[nodiscard]] std::string unescaped_cell_text(std::string_view text);

}  // namespace tokenrace::core
