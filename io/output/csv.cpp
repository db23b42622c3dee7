#include "io/output/csv.hpp"

#include <charconv>
#include <cmath>

namespace tokenrace::core {
namespace {

bool looks_like_formula(std::string_view cell) {
    const std::size_t first = cell.find_first_not_of(" \n");
    if (first == std::string_view::npos) return false;
    if (std::string_view("=+-@\t\r").find(cell[first]) == std::string_view::npos) return false;
    double value = 0;
    const char* end = cell.data() + cell.size();
    return std::from_chars(cell.data(), end, value).ptr != end || !std::isfinite(value);
}

}  // namespace

std::string csv_line(const std::vector<std::string>& cells) {
    std::string line;
    for (const std::string& cell : cells) {
        if (&cell != cells.data()) line += ',';
        const bool quoted = cell.find_first_of(",;\"\n\r\t") != std::string::npos;
        if (quoted) line += '"';
        if (looks_like_formula(cell)) line += '\'';
        for (const char letter : cell) line.append(letter == '"' ? 2 : 1, letter);
        if (quoted) line += '"';
    }
    return line + '\n';
}

}  // namespace tokenrace::core
