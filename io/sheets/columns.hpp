// What a column means beside the others, its unit, and the words that tell the user so.
#pragma once

#include "io/sheets/values.hpp"
#include "tokenrace/sheets.hpp"

namespace tokenrace::core {

/// Settles what a header alone leaves open, such as whether a run time is for each piece.
void settle_columns(std::vector<SheetTable>& tables, std::vector<std::string>& warnings);

/// Results are in the unit of the run times. `given` is `--unit` in seconds, or 0.
/// Throws InputError for a unit that cannot be converted.
[[nodiscard]] SheetConventions settle_units(const std::vector<SheetTable>& tables, double given,
                                            std::vector<std::string>& warnings);

/// Whether the table's `duration` is for a whole order, whatever its quantity.
[[nodiscard]] bool has_lot_durations(const SheetTable& table);

[[nodiscard]] TableReading reading_of(const SheetTable& table, const SheetConventions& conventions);
void warn_of_unread_columns(const SheetTable& table, std::vector<std::string>& warnings);

/// Why the table is not one of operations, and the `--column` that would mend it.
[[nodiscard]] std::string missing_columns_text(const SheetTable& table);

}  // namespace tokenrace::core
