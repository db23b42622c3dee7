// Shops in workbooks and CSV files: what the user can say about them, and how they were read.
// docs/sheets.md has the rules.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace tokenrace {

struct SheetOptions {
    /// From a field, such as "duration", to the header of its column. An empty header leaves the field
    /// unread.
    std::map<std::string, std::string> columns;
    /// Time 0, such as "2027-01-04T06:00". By default, the midnight before the earliest release.
    std::string start;
    /// "s", "min", "h" or "d": the unit of the times whose columns have none.
    std::string unit;
    /// "dmy" or "mdy": how to read dates such as 04/01/2027, where their column does not show it.
    std::string dates;
    friend bool operator==(const SheetOptions&, const SheetOptions&) = default;
};

struct ColumnReading {
    std::string header;
    std::string field;    ///< As `SheetOptions::columns` spells it. Empty for a column that is not read.
    std::string meaning;  ///< Such as "time for each piece, in min".
};

struct TableReading {
    std::string sheet;  ///< "orders.csv" or "week.xlsx[Orders]"
    std::string kind;   ///< What its rows are: "operations", "orders", "machines", ...
    std::size_t rows = 0;
    std::vector<ColumnReading> columns;
    std::vector<std::string> notes;  ///< Sentences on rows that were skipped or taken together.
};

}  // namespace tokenrace
