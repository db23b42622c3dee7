// A table within a sheet: its header, its kind, and which column holds which field.
#pragma once

#include <array>
#include <optional>
#include <utility>

#include "io/sheets/fields.hpp"
#include "io/sheets/sheet.hpp"

namespace tokenrace::core {

/// What `--column` says. An empty header keeps the field from being read.
struct NamedColumn {
    Field field;
    std::string header;
};

class SheetTable {
public:
    /// The rows from `header` up to `end`.
    SheetTable(const Sheet& sheet, std::size_t header, std::size_t end,
               const std::vector<NamedColumn>& named);

    [[nodiscard]] const Sheet& sheet() const { return *sheet_; }
    [[nodiscard]] SheetKind kind() const { return kind_; }
    [[nodiscard]] const std::vector<Heading>& headings() const { return headings_; }
    /// Without the header and its repeats, a row of units, rules, comments and totals.
    [[nodiscard]] const std::vector<std::size_t>& rows() const { return rows_; }
    /// What was skipped or assumed, where that is routine.
    [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }
    void note(std::string text) { notes_.push_back(std::move(text)); }

    [[nodiscard]] bool has(Field field) const { return slot(field).column != kNoColumn; }
    [[nodiscard]] std::size_t column(Field field) const { return slot(field).column; }
    /// The table must have the field.
    [[nodiscard]] const Heading& heading(Field field) const { return headings_[column(field)]; }
    /// Whether `--column` chose it.
    [[nodiscard]] bool is_named(Field field) const { return slot(field).is_named; }
    /// The other columns that could have given the field, the best first.
    [[nodiscard]] const std::vector<std::size_t>& rivals(Field field) const { return slot(field).rivals; }
    void drop(Field field) { slot(field) = {}; }
    /// `column` gives the field from now on, and the one that did becomes a rival.
    void prefer(Field field, std::size_t column);
    void move(Field from, Field to) { slot(to) = std::exchange(slot(from), {}); }
    /// Those that a table of operations cannot do without. A table of unknown kind is held as one.
    [[nodiscard]] std::vector<Field> missing() const;
    /// Throws InputError when two columns give a field equally well, and for a row longer than the header.
    void check() const;

    /// Empty when the column is absent. Throws InputError for a spreadsheet's error, and for a formula
    /// without a value. #N/A is empty.
    [[nodiscard]] SheetCell cell(std::size_t row, Field field) const;
    [[nodiscard]] std::string_view text(std::size_t row, Field field) const { return cell(row, field).text; }
    [[nodiscard]] std::size_t filled_cells(std::size_t row) const;
    [[nodiscard]] std::size_t line(std::size_t row) const { return sheet_->line(row); }
    [[nodiscard]] std::string at_header(std::string_view message) const {
        return sheet_->located(line(header_), message);
    }
    [[nodiscard]] std::size_t header_row() const { return header_; }
    /// Throws InputError as "file:line: column 'MTBF' has "x"" and then `cause`.
    [[noreturn]] void fail(std::size_t row, Field field, std::string_view cause) const;

    static constexpr std::size_t kNoColumn = std::string::npos;

private:
    struct Slot {
        std::size_t column = kNoColumn;
        bool is_named = false, is_generic = false, is_tied = false;
        std::vector<std::size_t> rivals;
    };

    [[nodiscard]] const Slot& slot(Field field) const { return slots_.at(static_cast<std::size_t>(field)); }
    Slot& slot(Field field) { return slots_.at(static_cast<std::size_t>(field)); }
    bool read_unit_row(std::size_t row);
    void assign(SheetKind kind, const std::vector<NamedColumn>& named);
    void assign_unlisted(SheetKind kind, const std::vector<bool>& is_taken);
    [[nodiscard]] bool fits(SheetKind kind) const;
    [[nodiscard]] bool mentions(std::string_view words) const;
    [[nodiscard]] bool is_total(std::size_t row) const;
    void keep_rows_of_data();

    const Sheet* sheet_;
    std::size_t header_;
    SheetKind kind_ = SheetKind::unknown;
    std::vector<Heading> headings_;
    std::array<Slot, kFieldCount> slots_;
    std::vector<std::size_t> rows_;
    std::vector<std::string> notes_;
};

/// Whether `--column` means this header: by its text or, but for the unit, by its words.
[[nodiscard]] bool is_column_named(const Heading& heading, const NamedColumn& named);

/// One table, or several beneath each other with empty rows between. None in an empty sheet.
[[nodiscard]] std::vector<SheetTable> tables_in(const Sheet& sheet, const std::vector<NamedColumn>& named);

}  // namespace tokenrace::core
