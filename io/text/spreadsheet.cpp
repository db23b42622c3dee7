#include "io/text/spreadsheet.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostSheetColumns = 16'384;

}  // namespace

SheetReader::SheetReader(const Source& source, char separator, std::size_t offset)
    : source_(&source),
      rest_(std::string_view(source.text).substr(offset)),
      stops_{separator, '\n'},
      line_(source.line_at(offset)) {}

std::string SheetReader::cell() {
    std::string text;
    while (rest_.starts_with(' ')) rest_.remove_prefix(1);
    if (rest_.starts_with('"')) {
        for (bool is_doubled = false; rest_.starts_with('"'); is_doubled = true) {
            const std::size_t close = rest_.find('"', 1);
            if (close == std::string_view::npos) source_->fail(line_, "a cell has an unclosed quote");
            if (is_doubled) text += '"';
            text += rest_.substr(1, close - 1);
            rest_.remove_prefix(close + 1);
        }
        line_ += std::ranges::count(text, '\n');
        std::ranges::replace(text, '\n', ' ');
    }
    const std::size_t end = std::min(rest_.find_first_of(stops_), rest_.size());
    text += rest_.substr(0, end);
    rest_.remove_prefix(end);
    if (std::ranges::any_of(text, is_unprintable)) {
        source_->fail(line_, fmt::format("the cell \"{}\" holds a control character", shortened(text)));
    }
    return std::string(trimmed(text));
}

bool SheetReader::next(SheetRow& row) {
    row.cells.clear();
    while (row.cells.empty() && !rest_.empty()) {
        row.line = line_;
        for (bool goes_on = true; goes_on;) {
            if (row.cells.size() == kMostSheetColumns) {
                source_->fail(row.line,
                              fmt::format("the row is past the limit of {} cells", kMostSheetColumns));
            }
            row.cells.push_back(cell());
            goes_on = !rest_.empty() && rest_.front() != '\n';
            if (!rest_.empty()) rest_.remove_prefix(1);
        }
        ++line_;
        while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    }
    return !row.cells.empty();
}

}  // namespace tokenrace::core
