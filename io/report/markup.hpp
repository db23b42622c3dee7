#pragma once

#include <string>
#include <string_view>

namespace tokenrace::core {

/// `text` as the content of an HTML or XML element, or of a quoted attribute. Characters that XML forbids,
/// and bytes that are not UTF-8, become U+FFFD.
[[nodiscard]] std::string markup_text(std::string_view text);

}  // namespace tokenrace::core
