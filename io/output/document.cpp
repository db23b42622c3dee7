#include "io/output/document.hpp"

#include <algorithm>

namespace tokenrace::core {

void Table::drop_empty_columns() {
    for (auto column = std::ssize(header) - 1; column >= 0; --column) {
        if (!std::ranges::all_of(rows, [&](const auto& row) { return row[column].empty(); })) continue;
        header.erase(header.begin() + column);
        for (auto& row : rows) row.erase(row.begin() + column);
        for (auto& row : keys) row.erase(row.begin() + column);
    }
}

}  // namespace tokenrace::core
