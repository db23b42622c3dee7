#include "engine/markov/sparse_rows.hpp"

#include <numeric>

namespace tokenrace::core {

SparseRows transposed(const SparseRows& rows, Triangle part) {
    const auto for_each_entry = [&](auto visit) {
        for (Row from = 0; from < rows.size(); ++from) {
            rows.for_each(from, [&](Row to, double value) {
                if (part == Triangle::both || (from < to) == (part == Triangle::lower))
                    visit(from, to, value);
            });
        }
    };
    SparseRows result;
    result.starts.assign(rows.starts.size() + 1, 0);  // shifted by one, so that filling moves each into place
    for_each_entry([&](Row, Row to, double) { ++result.starts[std::size_t{to} + 2]; });
    std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
    result.columns.resize(result.starts.back());
    result.values.resize(result.starts.back());
    for_each_entry([&](Row from, Row to, double value) {
        const std::size_t k = result.starts[std::size_t{to} + 1]++;
        result.columns[k] = from;
        result.values[k] = value;
    });
    result.starts.pop_back();
    return result;
}

}  // namespace tokenrace::core
