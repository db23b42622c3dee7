// A grid of cells, from a CSV file or a tab of a workbook.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tokenrace::core {

inline constexpr std::size_t kMaxSheetColumns = 16'384;
inline constexpr std::size_t kMaxSheetRows = 1'048'576;
/// Of all the sheets of a file together. A row counts up to its last cell that is not empty.
inline constexpr std::size_t kMaxSheetCells = 20'000'000;
inline constexpr std::size_t kMaxUnpackedBytes = std::size_t{256} << 20;

enum class CellKind : std::uint8_t {
    text,      ///< As typed. A workbook's dates are "2027-01-04 06:00:00", and its times "1:30:00".
    number,    ///< A workbook's number, so its decimal mark is a point.
    error,     ///< Such as #REF!
    uncached,  ///< A formula that was never calculated.
};

struct SheetCell {
    std::string_view text;  ///< Trimmed, on one line.
    CellKind kind = CellKind::text;
};

/// Holds only the rows that have something in them, so a row's number is not its line.
class Sheet {
public:
    std::string name;    ///< For messages: "orders.csv" or "week.xlsx[Orders]".
    std::string title;   ///< The tab's name, or the file's without its folder.
    char separator = 0;  ///< 0 in a workbook.

    [[nodiscard]] std::size_t rows() const { return rows_.size(); }
    [[nodiscard]] std::size_t line(std::size_t row) const { return rows_[row].line; }
    /// Up to the last cell that is not empty.
    [[nodiscard]] std::size_t width(std::size_t row) const;
    /// Empty past the row's width. Valid until the sheet is changed.
    [[nodiscard]] SheetCell cell(std::size_t row, std::size_t column) const;
    [[nodiscard]] std::size_t cells() const { return cells_.size(); }
    [[nodiscard]] std::size_t bytes() const { return text_.size(); }

    /// The next cell goes into a new row.
    void begin_row(std::size_t line) { next_line_ = line; }
    /// Columns must ascend within a row. An empty cell is left out.
    /// Throws InputError for a control character, and past the limits.
    void add(std::size_t column, std::string_view text, CellKind kind = CellKind::text);

    /// "name:line: message". Line 0 is left out.
    [[nodiscard]] std::string located(std::size_t line, std::string_view message) const;
    [[noreturn]] void fail(std::size_t line, std::string_view message) const;

private:
    struct Stored {
        std::uint32_t begin = 0, size = 0;  // in `text_`
        CellKind kind = CellKind::text;
    };
    struct Row {
        std::uint32_t line, first;  // the first of its `cells_`
    };

    std::string text_;
    std::vector<Stored> cells_;
    std::vector<Row> rows_;
    std::size_t next_line_ = 0;  // 0 once the row has a cell
};

/// "A" for column 0, and "AA" for 26.
[[nodiscard]] std::string column_letters(std::size_t column);

}  // namespace tokenrace::core
