#include "io/sheets/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

#include "engine/support/interrupt.hpp"
#include "io/text/source.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {

std::size_t Sheet::width(std::size_t row) const {
    return (row + 1 < rows_.size() ? rows_[row + 1].first : cells_.size()) - rows_[row].first;
}

SheetCell Sheet::cell(std::size_t row, std::size_t column) const {
    if (column >= width(row)) return {};
    const Stored& stored = cells_[rows_[row].first + column];
    return {{text_.data() + stored.begin, stored.size}, stored.kind};
}

void Sheet::add(std::size_t column, std::string_view text, CellKind kind) {
    const auto is_plain = [](char c) { return c > ' ' && c <= '~'; };
    if (!text.empty() && !(is_plain(text.front()) && is_plain(text.back()))) text = trimmed(text);
    if (text.empty()) return;
    if (next_line_ != 0) {
        throw_if_interrupted();
        if (rows_.size() == kMaxSheetRows)
            fail(next_line_, fmt::format("the table is past the limit of {} rows", kMaxSheetRows));
        rows_.push_back({static_cast<std::uint32_t>(next_line_), static_cast<std::uint32_t>(cells_.size())});
        next_line_ = 0;
    }
    const Row row = rows_.back();
    assert(row.first + column >= cells_.size());
    if (column >= kMaxSheetColumns)
        fail(row.line, fmt::format("the row is past the limit of {} cells", kMaxSheetColumns));
    if (row.first + column >= kMaxSheetCells || text_.size() + text.size() > kMaxUnpackedBytes) {
        fail(row.line, fmt::format("the table is past the limit of {} cells or {} MB of text", kMaxSheetCells,
                                   kMaxUnpackedBytes >> 20));
    }
    const std::size_t begin = text_.size();
    text_ += text;
    for (std::size_t at = begin; at < text_.size(); ++at) {
        char& letter = text_[at];
        if (letter == '\n' || letter == '\r') letter = ' ';
        if (is_unprintable(letter))
            fail(row.line, fmt::format("the cell \"{}\" holds a control character", shortened(text)));
    }
    cells_.resize(row.first + column);
    cells_.push_back({static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(text.size()), kind});
}

std::string Sheet::located(std::size_t line, std::string_view message) const {
    return Source{name}.located(line, message);
}

void Sheet::fail(std::size_t line, std::string_view message) const {
    throw InputError(located(line, message));
}

std::string column_letters(std::size_t column) {
    const auto last = static_cast<char>('A' + column % 26);
    return column < 26 ? std::string(1, last) : column_letters(column / 26 - 1) + last;
}

}  // namespace tokenrace::core
