#include "engine/markov/elimination.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <cfenv>
#include <functional>
#include <numeric>
#include <queue>
#include <utility>

#include "engine/markov/wide_float.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr Row kFewRowsToOrder = 48;
constexpr double kMostFactorEntries = 3e7;
/// With more entries, finding an order takes longer than a chain that could then be eliminated is likely to.
constexpr std::size_t kMostEntriesToOrder = 8'000'000;

using Pattern = Eigen::SparseMatrix<char, Eigen::ColMajor, int>;

/// Where `rows` or its transpose has an entry, and the diagonal.
Pattern symmetric_pattern(const SparseRows& rows) {
    const SparseRows reverse = transposed(rows);
    Pattern pattern(rows.size(), rows.size());
    pattern.reserve(static_cast<Eigen::Index>(2 * rows.columns.size() + rows.size()));
    std::vector<Row> neighbours;
    for (Row row = 0; row < rows.size(); ++row) {
        neighbours.assign(1, row);
        for (const auto side : {rows.columns_of(row), reverse.columns_of(row)})
            neighbours.insert(neighbours.end(), side.begin(), side.end());
        std::ranges::sort(neighbours);
        neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
        pattern.startVec(row);
        for (const Row neighbour : neighbours) pattern.insertBack(neighbour, row) = 1;
    }
    pattern.finalize();
    return pattern;
}

std::vector<Row> positions_in(std::span<const Row> order) {
    std::vector<Row> positions(order.size());
    for (Row i = 0; i < order.size(); ++i) positions[order[i]] = i;
    return positions;
}

/// Counts the factors' entries by walking the elimination tree (Liu, 1990), until a limit is passed.
bool is_affordable(const SparseRows& rows, std::span<const Row> order, double most_work) {
    const SparseRows reverse = transposed(rows);
    const std::vector<Row> positions = positions_in(order);
    std::vector<Row> parents(order.size(), kNoRow);
    std::vector<Row> seen_by(order.size(), kNoRow);
    std::vector<Row> counts(order.size(), 0);
    double entries = 0;
    double work = 0;
    for (Row i = 0; i < order.size() && entries <= kMostFactorEntries && work <= most_work; ++i) {
        for (const auto side : {rows.columns_of(order[i]), reverse.columns_of(order[i])}) {
            for (const Row column : side) {
                for (Row k = positions[column]; k < i && seen_by[k] != i; k = parents[k]) {
                    if (parents[k] == kNoRow) parents[k] = i;
                    seen_by[k] = i;
                    work += 2.0 * counts[k]++ + 1;
                    ++entries;
                }
            }
        }
    }
    return entries <= kMostFactorEntries && work <= most_work;
}

/// Its error grows with the logarithm of the length.
template <class Number>
Number pairwise_sum(std::span<const Number> terms) {
    if (terms.size() <= 2) return std::accumulate(terms.begin(), terms.end(), Number(0));
    return pairwise_sum(terms.first(terms.size() / 2)) + pairwise_sum(terms.subspan(terms.size() / 2));
}

/// Rows and columns are positions in the order. Row i of `later` is the chain's step from i once the states
/// before it are gone, as probabilities; `earlier` holds the rate from i to each of those at the moment that
/// it went.
template <class Number>
struct Factors {
    struct Part {
        std::vector<std::size_t> starts{0};
        std::vector<Row> columns;
        std::vector<Number> values;

        template <class Visit>
        void for_each(Row row, Visit visit) const {
            for (std::size_t k = starts[row]; k < starts[row + 1]; ++k) visit(columns[k], values[k]);
        }
    };
    Part earlier, later;
    std::vector<Number> totals, leaks;

    /// `row_leaks` is empty for a chain that is never left.
    Factors(const SparseRows& rows, std::span<const double> row_leaks, std::span<const Row> order) {
        const std::vector<Row> positions = positions_in(order);
        std::vector<Number> weights(order.size());
        std::priority_queue<Row, std::vector<Row>, std::greater<>> pending;
        const auto add = [&](Row column, Number weight) {
            if (weights[column] == 0) [[unlikely]]
                pending.push(column);
            weights[column] += weight;
        };
        for (Row i = 0; i < order.size(); ++i) {
            throw_if_interrupted();
            Number leak = row_leaks.empty() ? 0 : row_leaks[order[i]];
            rows.for_each(order[i], [&](Row column, double value) { add(positions[column], value); });
            while (!pending.empty()) {
                const Row k = pending.top();
                pending.pop();
                const Number weight = std::exchange(weights[k], 0);
                if (k == i || weight == 0) continue;
                Part& part = k < i ? earlier : later;
                part.columns.push_back(k);
                part.values.push_back(weight);
                if (k > i) continue;
                leak += weight * leaks[k];
                later.for_each(k, [&](Row column, Number share) { add(column, weight * share); });
            }
            const std::span<Number> onward = std::span(later.values).subspan(later.starts.back());
            Number total = pairwise_sum<Number>(onward) + leak;
            if (total == 0) total = std::numeric_limits<double>::min();
            for (Number& share : onward) share = share / total;
            totals.push_back(total);
            leaks.push_back(leak / total);
            for (Part* part : {&earlier, &later}) part->starts.push_back(part->columns.size());
        }
    }
};

/// A stationary probability is a sum over spanning trees, each with one entry from each row. So a relative
/// error e in one row moves it by at most 2e (O'Cinneide, 1993), and each entry of `earlier` stands for one
/// such error.
template <class Number>
BoundedVector back_substitute(const Factors<Number>& factors, std::span<const Row> order) {
    const auto size = static_cast<Row>(order.size());
    std::vector<WideFloat> weights(size);
    std::size_t longest = 1;
    for (Row i = size; i-- > 0;) {
        weights[i] = i + 1 == size ? WideFloat(1) : weights[i] / factors.totals[i];
        factors.earlier.for_each(i, [&](Row k, Number rate) { weights[k] += weights[i] * rate; });
        longest = std::max(longest, factors.later.starts[i + 1] - factors.later.starts[i]);
    }
    const auto total = pairwise_sum<WideFloat>(weights);
    const double roundings =
        2 * (6 + std::log2(longest)) * static_cast<double>(factors.earlier.columns.size() + size);
    BoundedVector result{std::vector<double>(size), std::vector<double>(size)};
    for (Row i = 0; i < size; ++i) {
        result.values[order[i]] = static_cast<double>(weights[i] / total);
        result.errors[order[i]] = result.values[order[i]] * 2 * roundings * kRoundoff + kLeastProbability;
    }
    return result;
}

}  // namespace

std::optional<std::vector<Row>> elimination_order(const SparseRows& rows, double most_work) {
    std::vector<Row> order(rows.size());
    std::iota(order.begin(), order.end(), 0);
    if (rows.size() <= kFewRowsToOrder) return order;
    // A long, thin chain is in a good order as it was explored.
    if (is_affordable(rows, order, std::min(most_work, 20.0 * static_cast<double>(rows.columns.size()))))
        return order;
    const bool is_limited = std::isfinite(most_work);
    if (is_limited && rows.columns.size() > kMostEntriesToOrder) return std::nullopt;

    Pattern pattern = symmetric_pattern(rows);
    Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> permutation;
    Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Lower>(), permutation);
    for (Row i = 0; i < rows.size(); ++i) order[i] = static_cast<Row>(permutation.indices()[i]);
    if (is_limited && !is_affordable(rows, order, most_work)) return std::nullopt;
    return order;
}

BoundedVector stationary_by_elimination(const SparseRows& rates, std::span<const Row> order) {
    {
        std::feclearexcept(FE_UNDERFLOW);
        const Factors<double> factors(rates, {}, order);
        if (std::fetestexcept(FE_UNDERFLOW) == 0) return back_substitute(factors, order);
    }
    return back_substitute(Factors<WideFloat>(rates, {}, order), order);
}

void gains_by_elimination(const SparseRows& steps, std::span<const double> gains,
                          std::span<const double> leaks, std::span<const Row> order, std::span<double> x) {
    const Factors<double> factors(steps, leaks, order);
    std::vector<double> values(order.size());
    for (Row i = 0; i < order.size(); ++i) {
        values[i] = gains[order[i]];
        factors.earlier.for_each(i, [&](Row k, double weight) { values[i] += weight * values[k]; });
        values[i] /= factors.totals[i];
    }
    for (auto i = static_cast<Row>(order.size()); i-- > 0;) {
        factors.later.for_each(i, [&](Row k, double share) { values[i] += share * values[k]; });
        x[order[i]] = values[i];
    }
}

}  // namespace tokenrace::core
