// Numbers for people.
#pragma once

#include <cstdint>
#include <string>

namespace tokenrace::core {

/// Six significant digits at most; a whole number keeps all of its digits.
[[nodiscard]] std::string number_text(double value);
/// With commas between thousands.
[[nodiscard]] std::string count_text(std::uint64_t count);
/// "1 run" or "10,000 runs".
[[nodiscard]] std::string count_text(std::uint64_t count, std::string_view noun);
/// "108.41 ± 0.21", to two digits of the half-width; "0 [0, 0.00038]" when the interval is lopsided.
[[nodiscard]] std::string interval_text(double value, double low, double high);

}  // namespace tokenrace::core
