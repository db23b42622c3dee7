// Small operations on UTF-8 text. None depends on the locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/support/text.hpp"

namespace tokenrace::core {

/// Without spaces, tabs, line ends and no-break spaces at either end.
[[nodiscard]] std::string_view trimmed(std::string_view text);

/// The same for names that differ only in case, spacing, punctuation, accents or the width of their letters.
[[nodiscard]] std::string outline_of(std::string_view name);
/// The trimmed pieces between separators; one more than there are separators.
[[nodiscard]] std::vector<std::string_view> split_at(std::string_view text, char separator);
/// Trimmed, with one space for each run of spaces and control characters.
[[nodiscard]] std::string on_one_line(std::string_view text);
/// The finite decimal number that is all of `text`, but for blanks around it.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

}  // namespace tokenrace::core
