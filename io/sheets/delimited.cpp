#include "io/sheets/delimited.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "io/sheets/fields.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kLongestHeaderLine = 1 << 13;

class RecordReader {
public:
    RecordReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

    [[nodiscard]] bool is_at_end() const { return rest_.empty(); }
    [[nodiscard]] std::size_t lines_passed() const { return lines_; }

    /// Calls `take(column, text)` for each cell of the next record. False at an unclosed quote.
    template <class Take>
    bool read(const Take& take) {
        for (std::size_t column = 0;; ++column) {
            if (!read_cell()) return false;
            take(column, cell_);
            const bool goes_on = rest_.starts_with(separator_);
            if (!rest_.empty()) rest_.remove_prefix(1);
            if (!goes_on) break;
        }
        ++lines_;
        return true;
    }

private:
    bool read_cell() {
        cell_.clear();
        while (rest_.starts_with(' ')) rest_.remove_prefix(1);
        const bool is_text_formula = rest_.starts_with("=\"");  // ="0010" keeps the zeros in Excel
        if (is_text_formula) rest_.remove_prefix(1);
        for (bool is_doubled = false; rest_.starts_with('"'); is_doubled = true) {
            const std::size_t close = rest_.find('"', 1);
            if (close == std::string_view::npos) return false;
            if (is_doubled) cell_ += '"';
            cell_ += rest_.substr(1, close - 1);
            lines_ += std::ranges::count(rest_.substr(1, close - 1), '\n');
            rest_.remove_prefix(close + 1);
        }
        std::size_t end = 0;
        while (end < rest_.size() && rest_[end] != separator_ && rest_[end] != '\n') ++end;
        cell_ += rest_.substr(0, end);
        rest_.remove_prefix(end);
        return true;
    }

    std::string_view rest_;
    char separator_;
    std::string cell_;
    std::size_t lines_ = 0;
};

struct DelimitedLayout {
    char separator = ',';
    std::size_t header_offset = 0;
    std::size_t fields = 0;   ///< That the header names.
    bool is_regular = false;  ///< Most of the first lines have the same number of cells.
};

/// Comments, assignments and markup belong to other formats.
bool is_other_syntax(std::string_view line) {
    return line.find_first_of("=<>{") != std::string_view::npos || trimmed(line).starts_with("# ");
}

DelimitedLayout layout_of(std::string_view text, bool may_be_other_format) {
    DelimitedLayout by_names, by_shape;
    std::size_t most_cells = 0;
    for (const char separator : {',', ';', '\t', '|'}) {
        std::map<std::size_t, std::size_t> lines_of_width;
        std::size_t lines = 0;
        for (std::size_t offset = 0, seen = 0; seen < kMostLinesAboveHeader && offset < text.size(); ++seen) {
            const std::string_view head = text.substr(offset, kLongestHeaderLine),
                                   line = head.substr(0, head.find('\n'));
            const std::size_t start = offset;
            offset = std::min(text.find('\n', offset), text.size()) + 1;
            lines += trimmed(line).empty() ? 0 : 1;
            if (may_be_other_format && is_other_syntax(line)) continue;
            std::vector<std::string> cells;
            RecordReader(head, separator).read([&](std::size_t, const std::string& cell) {
                cells.push_back(cell);
            });
            if (cells.size() < 2) continue;
            ++lines_of_width[cells.size()];
            std::vector<Heading> headings;
            for (const std::string& cell : cells) {
                if (!cell.empty()) headings.push_back(parse_heading(trimmed(cell)));
            }
            if (const std::size_t fields = fields_named(headings); fields > by_names.fields)
                by_names = {separator, start, fields};
        }
        for (const auto& [width, count] : lines_of_width) {
            if (width * count <= most_cells) continue;
            most_cells = width * count;
            by_shape = {separator, 0, 0, count >= 2 && 2 * count > lines};
        }
    }
    return by_names.fields >= 2 ? by_names : by_shape;
}

bool has_table_extension(const Source& source) {
    const std::string name = lower_case(source.name);
    return name.ends_with(".csv") || name.ends_with(".tsv");
}

}  // namespace

bool is_delimited_table(const Source& source) {
    // A key and its value on the first line that says anything: TOML, whatever lists follow.
    for (const std::string_view line :
         split_at(std::string_view(source.text).substr(0, kLongestHeaderLine), '\n')) {
        if (line.empty() || line.starts_with('#')) continue;
        const bool is_toml =
            (line.starts_with('[') && line.ends_with(']')) ||
            (line.find('=') < line.find_first_of(",;\t|") && !lower_case(line).starts_with("sep="));
        if (is_toml && !has_table_extension(source)) return false;
        if (is_toml) return layout_of(source.text, true).fields >= 2;
        break;
    }
    if (has_table_extension(source)) return true;
    const DelimitedLayout layout = layout_of(source.text, true);
    return layout.fields >= 2 || layout.is_regular;
}

Sheet read_delimited(const Source& source) {
    const DelimitedLayout layout = layout_of(source.text, false);
    Sheet sheet;
    sheet.name = source.name;
    sheet.title = std::filesystem::path(source.name).stem().string();
    sheet.separator = layout.separator;
    const auto add = [&](std::size_t column, const std::string& text) { sheet.add(column, text); };
    // A title's stray quote must not swallow the header, so those lines are read one by one.
    std::string_view titles = std::string_view(source.text).substr(0, layout.header_offset);
    std::size_t first_line = 1;
    for (; !titles.empty(); titles.remove_prefix(titles.find('\n') + 1)) {
        sheet.begin_row(first_line++);
        RecordReader(titles.substr(0, titles.find('\n')), layout.separator).read(add);
    }
    RecordReader reader(std::string_view(source.text).substr(layout.header_offset), layout.separator);
    while (!reader.is_at_end()) {
        const std::size_t line = first_line + reader.lines_passed();
        sheet.begin_row(line);
        if (!reader.read(add)) sheet.fail(line, "a cell has an unclosed quote");
    }
    return sheet;
}

}  // namespace tokenrace::core
