#pragma once

#include <string>
#include <string_view>

namespace tokenrace::core {

/// An input file as UTF-8 text with LF line ends.
struct Source {
    std::string name;
    std::string text;

    /// Lines count from 1.
    [[nodiscard]] std::size_t line_at(std::size_t offset) const;
    /// Throws InputError as "name:line: message". Line 0 is left out.
    [[noreturn]] void fail(std::size_t line, std::string_view message) const;
};

/// Makes text of a file's bytes. Throws InputError when they are not text.
[[nodiscard]] Source decode_source(std::string name, std::string bytes);

}  // namespace tokenrace::core
