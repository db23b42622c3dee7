#pragma once

#include "io/output/document.hpp"

namespace tokenrace::core {

/// `text` with a backslash before each character that Markdown would read as markup.
[[nodiscard]] std::string markdown_text(std::string_view text);
[[nodiscard]] std::string markdown_table(const Table& table);
/// All but the charts.
[[nodiscard]] std::string markdown_document(const Document& document);

}  // namespace tokenrace::core
