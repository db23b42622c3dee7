// Tables that run across the page, rewritten with one fact in each row. Lines keep their numbers.
#pragma once

#include "io/sheets/table.hpp"

namespace tokenrace::core {

struct Lengthened {
    Sheet sheet;       ///< Its first row is the header.
    std::string note;  ///< How the columns were understood.
};

/// Operations, from a column for each machine, or from "Machine 1, Time 1, Machine 2, Time 2".
[[nodiscard]] std::optional<Lengthened> lengthened_operations(const SheetTable& table);

/// Set-ups, from a matrix with a row for each family before and a column for each after.
[[nodiscard]] std::optional<Lengthened> lengthened_setups(const SheetTable& table);

}  // namespace tokenrace::core
