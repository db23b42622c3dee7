#pragma once

#include <string>
#include <vector>

namespace tokenrace::core {

/// One RFC 4180 line. Text that a spreadsheet would take for a formula gets an apostrophe in front.
[[nodiscard]] std::string csv_line(const std::vector<std::string>& cells);

}  // namespace tokenrace::core
