// Tables of results, as files that a spreadsheet opens.
#pragma once

#include <filesystem>
#include <string>
#include <variant>
#include <vector>

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// A number from 0 to 1, which a workbook shows in per cent.
struct ShareCell {
    double value = 0;
};

using OutputCell = std::variant<std::monostate, std::string, double, ShareCell, WallTime>;

struct OutputTable {
    std::string name;  ///< Of a workbook's tab: at most 31 letters and spaces.
    std::vector<std::string> header;
    std::vector<std::vector<OutputCell>> rows;
};

/// An .xlsx file with a tab for each table. Text is never a formula, and dates are date cells.
/// Throws InputError for a table with more rows than a tab holds.
[[nodiscard]] std::string workbook_bytes(const std::vector<OutputTable>& tables);

/// A workbook if the name ends in .xlsx, and else CSV. Throws InputError.
void write_table_file(const std::filesystem::path& path, OutputTable table);

}  // namespace tokenrace::core
