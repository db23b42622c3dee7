#include "io/text/source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tokenrace/error.hpp"

namespace tokenrace::core {

std::size_t Source::line_at(std::size_t offset) const {
    return 1 + std::ranges::count(std::string_view(text).substr(0, offset), '\n');
}

void Source::fail(std::size_t line, std::string_view message) const {
    throw InputError(line == 0 ? fmt::format("{}: {}", name, message)
                               : fmt::format("{}:{}: {}", name, line, message));
}

Source decode_source(std::string name, std::string bytes) {
    std::erase(bytes, '\r');
    return {std::move(name), std::move(bytes)};
}

}  // namespace tokenrace::core
