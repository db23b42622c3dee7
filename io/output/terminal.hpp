#pragma once

#include <string>
#include <string_view>

#include "io/output/document.hpp"

namespace tokenrace::core {

/// `text` in lines that fit a terminal. It starts at column `indent`, and so do the lines after the first.
[[nodiscard]] std::string wrapped(std::string_view text, std::size_t indent = 0);

/// The document as aligned, wrapped text.
[[nodiscard]] std::string terminal_text(const Document& document);

/// `text` with each control character, other than a line end, replaced so that a terminal cannot obey it.
[[nodiscard]] std::string printable(std::string_view text);

}  // namespace tokenrace::core
