// A column's header, taken apart into its name and its unit.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tokenrace::core {

enum class DateOrder : std::uint8_t { unknown, day_first, month_first };

/// "Run Time (min/pc)" has the key "runtime", 60 seconds, and 1 piece.
struct Heading {
    std::string text;
    std::string key;                       ///< The words of the name, joined.
    std::string remark;                    ///< What stands in brackets and is not understood.
    double seconds = 0;                    ///< In the unit of time; 0 when there is none.
    double pieces = 0;                     ///< That a time is for; 0 when that is not said.
    bool is_for_lot = false;               ///< "per batch"
    bool is_rate = false;                  ///< Pieces in a unit of time.
    DateOrder dates = DateOrder::unknown;  ///< "(dd/mm/yyyy)"
    double clock_seconds = 0;              ///< In the first figure of 1:30, from "hh:mm" or "mm:ss".

    [[nodiscard]] bool is_only_unit() const { return key.empty() && !text.empty(); }
};

[[nodiscard]] Heading parse_heading(std::string_view text);

/// 60 for "min", "mins" and "minutes"; 0 for a word that is no unit of time. It must be in lower case.
[[nodiscard]] double seconds_in_word(std::string_view word);
/// "s", "min", "h" or "d".
[[nodiscard]] std::string_view unit_word(double seconds);
[[nodiscard]] bool is_piece_word(std::string_view word);

}  // namespace tokenrace::core
