#pragma once

#include "io/output/document.hpp"

namespace tokenrace::core {

/// A `table` environment that needs no package. Letters outside ASCII stay UTF-8.
[[nodiscard]] std::string latex_table(const Table& table);
/// The document's tables, for `\input`.
[[nodiscard]] std::string latex_tables(const Document& document);

}  // namespace tokenrace::core
