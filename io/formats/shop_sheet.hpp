// The table in a shop's CSV file: its header, its columns and their numbers.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "io/text/spreadsheet.hpp"

namespace tokenrace::core {

enum class ShopColumn : std::uint8_t {
    job,
    operation,
    machine,
    duration,
    mtbf,
    mttr,
    step,
    quantity,
    lot_size,
    count
};

class ShopSheet {
public:
    /// Whether one of the first lines names at least two of the columns.
    [[nodiscard]] static bool has_header(const Source& source);

    /// Needs `has_header`. Throws InputError for a missing column, and for a row longer than the header.
    explicit ShopSheet(const Source& source);

    [[nodiscard]] const std::vector<SheetRow>& rows() const { return rows_; }
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
    [[nodiscard]] bool has(ShopColumn column) const { return heading(column).index != kAbsent; }

    /// Empty when the cell is, or the column is absent.
    [[nodiscard]] std::string_view text(const SheetRow& row, ShopColumn column) const {
        return row.cell(heading(column).index);
    }
    /// Nothing for an empty cell, a dash or "n/a". Times are in the unit of the durations.
    /// Throws InputError for anything else that is not a number of 0 or more.
    [[nodiscard]] std::optional<double> number(const SheetRow& row, ShopColumn column) const;
    /// `value` is in the unit of `column`.
    [[nodiscard]] double in_duration_unit(ShopColumn column, double value) const;
    /// Throws InputError as "file:line: column 'MTBF' has "x"" and then `cause`.
    [[noreturn]] void fail(const SheetRow& row, ShopColumn column, std::string_view cause) const;

private:
    static constexpr std::size_t kAbsent = std::string::npos;
    struct Heading {
        std::size_t index = kAbsent;
        std::string text;
        std::string unit;
        double seconds = 1;  ///< In one of its unit; equal for all times unless the units differ.
    };

    [[nodiscard]] const Heading& heading(ShopColumn column) const {
        return headings_.at(static_cast<std::size_t>(column));
    }
    void read_header(const SheetRow& header);
    void read_units(const SheetRow& header);
    void find_decimal_mark(char separator);

    const Source* source_;
    std::array<Heading, static_cast<std::size_t>(ShopColumn::count) + 1> headings_;
    std::vector<SheetRow> rows_;
    std::vector<std::string> warnings_;
    char decimal_mark_ = 0;  // 0 when nothing in the file tells
};

}  // namespace tokenrace::core
