// A square matrix of rates or probabilities, row by row.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace tokenrace::core {

using Row = std::uint32_t;
inline constexpr Row kNoRow = std::numeric_limits<Row>::max();

/// The most that one operation on doubles is off by, relative to its result.
inline constexpr double kRoundoff = 0x1p-53;

/// No entry is negative or on the diagonal. A column may repeat within a row, and the entries then add up.
struct SparseRows {
    std::vector<std::size_t> starts{0};
    std::vector<Row> columns;
    std::vector<double> values;

    [[nodiscard]] Row size() const { return static_cast<Row>(starts.size() - 1); }
    [[nodiscard]] std::span<const Row> columns_of(Row row) const {
        return {columns.data() + starts[row], columns.data() + starts[row + 1]};
    }
    /// Calls `visit(column, value)` for each entry of `row`.
    template <class Visit>
    void for_each(Row row, Visit visit) const {
        for (std::size_t k = starts[row]; k < starts[row + 1]; ++k) visit(columns[k], values[k]);
    }
    /// `start` plus the product of `row` and `x`.
    template <class Sum>
    [[nodiscard]] Sum dot(Row row, const double* x, Sum start) const {
        for (std::size_t k = starts[row]; k < starts[row + 1]; ++k) start += values[k] * x[columns[k]];
        return start;
    }
    [[nodiscard]] double total(Row row) const {
        long double sum = 0;
        for_each(row, [&](Row, double value) { sum += value; });
        return static_cast<double>(sum);
    }

    /// To the row that is being filled. An entry on the diagonal, or of 0, is dropped.
    void add(Row column, double value) {
        if (column == size() || value == 0) return;
        columns.push_back(column);
        values.push_back(value);
    }
    void end_row() { starts.push_back(columns.size()); }
    void clear() {
        starts.resize(1);
        columns.clear();
        values.clear();
    }
};

enum class Triangle : std::uint8_t { both, lower, upper };

/// The transpose of `rows`, or one triangle of it. Each of its rows is in ascending order.
[[nodiscard]] SparseRows transposed(const SparseRows& rows, Triangle part = Triangle::both);

}  // namespace tokenrace::core
