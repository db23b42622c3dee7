// A shop from CSV files and workbooks.
#pragma once

#include "io/formats/loaded_model.hpp"
#include "io/sheets/sheet.hpp"
#include "tokenrace/sheets.hpp"

namespace tokenrace::core {

/// There is at least one sheet. `warnings` are those of reading their files.
[[nodiscard]] LoadedModel read_shop_sheets(std::vector<Sheet> sheets, const SheetOptions& options,
                                           const Parameters& overrides,
                                           std::vector<std::string> warnings = {});

}  // namespace tokenrace::core
