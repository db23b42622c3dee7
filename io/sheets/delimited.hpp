// Delimited text as spreadsheets save it: RFC 4180, with a comma, a semicolon, a tab or a bar.
#pragma once

#include "io/sheets/sheet.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

inline constexpr std::size_t kMostLinesAboveHeader = 50;

/// Whether one of the first lines names two of a shop's columns, or those lines have the shape of a table.
[[nodiscard]] bool is_delimited_table(const Source& source);

/// A quote inside a cell that does not start with one is text.
/// Throws InputError for an unclosed quote, and past the limits of a sheet.
[[nodiscard]] Sheet read_delimited(const Source& source);

}  // namespace tokenrace::core
