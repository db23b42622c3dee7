#pragma once

#include <string>
#include <string_view>

namespace tokenrace::core {

/// An input file as UTF-8 text with LF line ends.
struct Source {
    std::string name;
    std::string text;
    std::string warning;  ///< Set when the encoding was a guess.

    /// Lines count from 1.
    [[nodiscard]] std::size_t line_at(std::size_t offset) const;
    /// "name:line: message". Line 0 is left out.
    [[nodiscard]] std::string located(std::size_t line, std::string_view message) const;
    /// Throws InputError with the located message.
    [[noreturn]] void fail(std::size_t line, std::string_view message) const;
};

/// Makes text of a file's bytes: UTF-8, UTF-16, UTF-32, the encoding that XML declares, or else Windows-1252.
/// Throws InputError when they are not text.
[[nodiscard]] Source decode_source(std::string name, std::string bytes);

}  // namespace tokenrace::core
