// Delimited text as spreadsheets save it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"

namespace tokenrace::core {

struct SheetRow {
    std::size_t line = 0;
    std::vector<std::string> cells;  ///< Trimmed, without the empty ones at the end.

    /// Empty past the last cell.
    [[nodiscard]] std::string_view cell(std::size_t column) const {
        return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
    }
};

/// Reads rows by RFC 4180, with any separator. A quote inside a cell that does not start with one is text.
class SheetReader {
public:
    /// Starts at `offset`, the beginning of a line.
    SheetReader(const Source& source, char separator, std::size_t offset = 0);

    /// Reads the next row that has any text in it; false at the end.
    /// Throws InputError for an unclosed quote, and for more cells than a spreadsheet has columns.
    bool next(SheetRow& row);

private:
    std::string cell();

    const Source* source_;
    std::string_view rest_;
    std::string stops_;
    std::size_t line_;
};

}  // namespace tokenrace::core
