#include "engine/markov/stationary.hpp"

#include <fmt/format.h>

#include "engine/markov/elimination.hpp"
#include "engine/markov/fixed_point.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Work is counted in multiplications, never in seconds, so the method chosen is the same on every machine.
constexpr double kQuickElimination = 2e8;
constexpr double kLongElimination = 4e10;
constexpr double kLongIteration = 6e10;
constexpr Row kMostRowsToOrderAtOnce = 20'000;
constexpr std::int64_t kFirstProducts = 1000;
constexpr int kOpeningSweeps = 12;

/// The flow out of each state, y = pi q, is the stationary vector of the jump chain: y = M y.
FixedPoint flow_equations(const SparseRows& rates, const std::vector<double>& totals) {
    const auto triangle = [&](Triangle part) {
        SparseRows rows = transposed(rates, part);
        for (std::size_t k = 0; k < rows.values.size(); ++k) rows.values[k] /= totals[rows.columns[k]];
        return rows;
    };
    return {triangle(Triangle::lower), triangle(Triangle::upper)};
}

double largest_relative_error(const BoundedVector& distribution) {
    double worst = distribution.values.empty() ? HUGE_VAL : 0;
    for (std::size_t i = 0; i < distribution.values.size(); ++i)
        worst = std::max(worst, distribution.errors[i] / (distribution.values[i] + 1e40 * kLeastProbability));
    return worst;
}

void normalise_distribution(BoundedVector& weights) {
    BoundedSum sum;
    for (std::size_t i = 0; i < weights.values.size(); ++i) sum.add(1, weights[i]);
    const Bounded total = sum.result();
    for (std::size_t i = 0; i < weights.values.size(); ++i) {
        const Bounded share = quotient(weights[i], total);
        weights.values[i] = share.value;
        weights.errors[i] = share.error() + kLeastProbability;
    }
}

}  // namespace

// With the flow of one state fixed, the equations are y = b + M y, and (I - M)^-1 has no negative entry. Any
// w with u = (I - M) w > 0 then turns a residual r into a proof: |y - truth| <= max(|r| / u) w. Here u is
// near y, so w / y is the mean number of steps since that state was visited, and the state is chosen to make
// it small.
BoundedVector stationary_by_iteration(const SparseRows& rates, double tolerance, std::int64_t budget) {
    const Row size = rates.size();
    std::vector<double> totals(size);
    for (Row row = 0; row < size; ++row) totals[row] = rates.total(row);
    FixedPoint system = flow_equations(rates, totals);
    std::vector<double> b(size, 0);
    std::vector<double> flows(size, kLeastProbability);
    rates.for_each(0, [&](Row to, double rate) { b[to] += rate / totals[0]; });
    system.sweep(b, flows);
    std::ranges::fill(b, 0);
    for (int sweep = 0; sweep < kOpeningSweeps; ++sweep) system.sweep(b, flows);

    const auto busiest = [&] { return static_cast<Row>(std::ranges::max_element(flows) - flows.begin()); };
    Row pinned = busiest();
    for (Row before = kNoRow; pinned != before && budget > kFirstProducts / 2; budget -= kOpeningSweeps) {
        before = pinned;
        for (int sweep = 0; sweep < kOpeningSweeps; ++sweep) system.sweep(b, flows);
        if (const Row now = busiest(); flows[now] > 2 * flows[pinned]) pinned = now;
    }
    const double unit = flows[pinned];
    for (double& flow : flows) flow = std::max(flow / unit, kLeastProbability);
    system.clear_row(pinned);
    b[pinned] = 1;
    system.refine(b, flows, flows, tolerance * 1e-5, budget);

    std::vector<double> witness = flows;
    std::vector<double> slack;
    system.refine(flows, witness, flows, 0.5, budget);
    system.residual(flows, witness, flows, slack);
    double steps = 1;
    for (Row row = 0; row < size; ++row) {
        slack[row] = flows[row] - slack[row] - system.rounding(row) * (witness[row] + std::abs(slack[row]));
        if (!(slack[row] > 0)) return {};
        steps = std::max(steps, witness[row] / slack[row]);
    }
    system.refine(b, flows, flows, std::max(tolerance / steps / 2, 4 * kRoundoff), budget);

    BoundedVector result;
    system.residual(b, flows, flows, result.errors);
    double factor = 0;
    for (Row row = 0; row < size; ++row) {
        if (!std::isfinite(result.errors[row])) return {};
        // Where the floor holds a flow up, all of it may be residual. Such rows are bounded by `lost` below.
        factor =
            std::max(factor, (std::abs(result.errors[row]) + system.rounding(row) * flows[row]) / slack[row]);
    }
    const double lost = kLeastProbability * size * steps;
    for (Row row = 0; row < size; ++row) {
        result.errors[row] = (factor * witness[row] + lost + 2 * kRoundoff * flows[row]) / totals[row];
        flows[row] /= totals[row];
    }
    result.values = std::move(flows);
    normalise_distribution(result);
    return result;
}

BoundedVector stationary_distribution(const SparseRows& rates, double tolerance) {
    if (rates.size() == 1) return {{1}, {0}};
    if (rates.size() <= kMostRowsToOrderAtOnce) {
        if (const auto order = elimination_order(rates, kQuickElimination))
            return stationary_by_elimination(rates, *order);
    }
    BoundedVector best = stationary_by_iteration(rates, tolerance, kFirstProducts);
    if (largest_relative_error(best) <= std::max(tolerance, 1e-6)) return best;
    if (const auto order = elimination_order(rates, kLongElimination))
        return stationary_by_elimination(rates, *order);

    const auto products =
        static_cast<std::int64_t>(kLongIteration / static_cast<double>(rates.columns.size()));
    if (products > 2 * kFirstProducts) {
        BoundedVector longer =
            stationary_by_iteration(rates, tolerance, std::min(products, 30 * kFirstProducts));
        if (largest_relative_error(longer) < largest_relative_error(best)) best = std::move(longer);
    }
    if (largest_relative_error(best) < 0.1) return best;
    throw NoAnswer(
        fmt::format("the chain of {} states is too large to eliminate, and mixes too slowly for an error "
                    "bound to be proved by iteration",
                    rates.size()));
}

}  // namespace tokenrace::core
