// The numbers, lengths of time and dates in the cells of a table.
#pragma once

#include <array>

#include "io/sheets/table.hpp"
#include "tokenrace/model.hpp"

namespace tokenrace::core {

/// What all the tables of a shop share. Each is 0 when nothing tells it.
struct SheetConventions {
    double unit = 0;       ///< Seconds in the unit of the results.
    double bare_unit = 0;  ///< The same, for a column without a unit.
    DateOrder dates = DateOrder::unknown;
};

struct SheetInstant {
    double value = 0;  ///< Seconds from 1970 for a date; else in the unit of the results.
    bool is_date = false;
    friend auto operator<=>(const SheetInstant&, const SheetInstant&) = default;
};

/// Whether a cell says "nothing": it is empty, a dash or "n/a".
[[nodiscard]] bool is_blank_value(std::string_view text);

/// Seconds in the unit that the table's cells give to a field's times, beside them or in them; else 0.
[[nodiscard]] double unit_in_cells(const SheetTable& table, Field field);

/// The order of day and month that the table's dates show, if they agree.
[[nodiscard]] DateOrder date_order_shown(const SheetTable& table);

/// Each reader returns nothing for a blank value, and throws InputError for one that it cannot read.
class TableValues {
public:
    TableValues(const SheetTable& table, const SheetConventions& conventions,
                std::vector<std::string>& warnings);

    /// 0 or more.
    [[nodiscard]] std::optional<double> number(std::size_t row, Field field) const;
    /// In the unit of the results: 90, "1.5 h", "1h 30min" or "1:30:00".
    [[nodiscard]] std::optional<double> length(std::size_t row, Field field) const;
    /// The same, or a law such as "triangular(40, 50, 90)".
    [[nodiscard]] std::optional<Timing> timing(std::size_t row, Field field) const;
    /// A bare date is the day's beginning, or its end for `due` and `to`.
    [[nodiscard]] std::optional<SheetInstant> instant(std::size_t row, Field field) const;
    /// Units of the results in one unit of the column.
    [[nodiscard]] double factor(Field field) const;

private:
    struct DateColumn {
        DateOrder order = DateOrder::unknown;
        bool has_dates = false, has_serials = false, has_only_midnights = false;
    };

    void find_decimal_mark();
    void settle_dates(Field field, std::vector<std::string>& warnings);
    [[nodiscard]] std::optional<double> plain_number(std::size_t row, Field field,
                                                     std::string_view text) const;
    [[nodiscard]] double seconds_of(std::size_t row, Field field) const;
    [[nodiscard]] double converted(double value, double seconds) const;
    [[nodiscard]] std::optional<double> spelt_seconds(std::size_t row, Field field) const;

    const SheetTable& table_;
    SheetConventions conventions_;
    char decimal_mark_ = 0;  // 0 when nothing in the table tells
    std::array<DateColumn, kFieldCount> dates_{};
};

}  // namespace tokenrace::core
