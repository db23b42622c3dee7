// Office Open XML workbooks (.xlsx and .xlsm), by ECMA-376.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/sheets/sheet.hpp"

namespace tokenrace::core {

/// Whether the bytes start as a workbook does, of this or the older kind.
[[nodiscard]] bool is_workbook(std::string_view bytes);

/// The visible worksheets. A cell merged over several rows stands in each.
/// Throws InputError for damage, past the limits, and for .xls, .xlsb and .ods, by name.
[[nodiscard]] std::vector<Sheet> read_workbook(const std::string& name, std::string_view bytes,
                                               std::vector<std::string>& warnings);

}  // namespace tokenrace::core
