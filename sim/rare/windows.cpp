#include "sim/rare/windows.hpp"

#include <cmath>
#include <numeric>

#include "engine/markov/elimination.hpp"

namespace tokenrace::core {
namespace {

/// Forced copies for each step, while exploring.
constexpr double kTrialsPerStep = 0.5;
/// An event is forced only if that makes it this many times more frequent.
constexpr double kLeastBoost = 4;
constexpr double kMostTrialsPerStep = 8;
/// The work in excursions, as a multiple of the trunk's.
constexpr double kExcursionShare = 3;
constexpr double kDefensiveShare = 0.25;

double known_cells(const Census& census) {
    return static_cast<double>(std::ranges::count_if(census.traffic, [](double steps) { return steps > 0; }));
}

/// By cell, the traffic there and at the higher levels of its slice and layer.
std::vector<double> traffic_from(const CellGrid& grid, const Census& census) {
    std::vector<double> traffic = census.traffic;
    for (Cell c = grid.cells() - 1; c > 0; --c) traffic[c - 1] += c % grid.levels() > 0 ? traffic[c] : 0;
    return traffic;
}

/// The rate that gives kTrialsPerStep, if the source is unlikely enough to gain by it; else 0.
double trial_rate(const Census::SourceCount& source) {
    const double trials = kTrialsPerStep * source.steps;
    return source.exposure > 0 && trials > kLeastBoost * source.firings + 1 ? trials / source.exposure : 0;
}

/// By cell, the mean of what a particle of weight 1 goes on to score before it ends or is back in the base.
std::vector<double> cell_values(const CellGrid& grid, const Census& census) {
    constexpr double kLeastLeak = 1e-9;
    const std::size_t cells = census.cells.size();
    std::vector<Row> row_of(cells, kNoRow);
    std::vector<Cell> cell_of;
    for (Cell c = 0; c < grid.cells(); ++c) {
        if (census.cells[c].flows.empty() || grid.is_base(c)) continue;
        row_of[c] = static_cast<Row>(cell_of.size());
        cell_of.push_back(c);
    }
    SparseRows steps;
    std::vector<double> gains, leaks;
    for (const Cell c : cell_of) {
        const Census::CellCount& count = census.cells[c];
        double gain = count.gain, leak = kLeastLeak * count.weight, total = leak;
        for (const auto& [to, weight] : count.flows) total += to == c ? 0 : weight;
        for (const auto& [to, weight] : count.flows) {
            gain += to == kHitCell ? weight : 0;
            if (to >= 0 && row_of[to] != kNoRow) {
                steps.add(row_of[to], weight / total);
            } else {
                leak += weight;
            }
        }
        steps.end_row();
        gains.push_back(gain / total);
        leaks.push_back(leak / total);
    }
    std::vector<double> values(cells), solution(cell_of.size());
    if (cell_of.empty()) return values;
    // Time only moves on, so this order keeps the factors within two slices.
    std::vector<Row> order(cell_of.size());
    std::iota(order.rbegin(), order.rend(), 0);
    gains_by_elimination(steps, gains, leaks, order, solution);
    for (std::size_t row = 0; row < cell_of.size(); ++row) values[cell_of[row]] = solution[row];
    return values;
}

/// The probability according to `values`: what flows out of the start and the base.
double chain_probability(const CellGrid& grid, const Census& census, const std::vector<double>& values) {
    const auto outflow = [&](const Census::CellCount& count) {
        double sum = 0;
        for (const auto& [to, weight] : count.flows)
            sum += weight * (to >= 0 ? values[to] : to == kHitCell ? 1 : 0);
        return count.weight > 0 ? sum / count.weight : 0;
    };
    double probability = outflow(census.start);
    for (Cell c = 0; c < grid.cells(); ++c)
        probability += grid.is_base(c) ? census.traffic[c] * outflow(census.cells[c]) : 0;
    return probability;
}

/// A higher level is never worth much less than a lower one, and one that was not seen is worth as much.
void fill_upwards(const CellGrid& grid, const Census& census, double share, std::vector<double>& importance) {
    for (Cell row = 0; row < grid.cells(); row += grid.levels()) {
        double most = 0;
        for (Cell c = row; c < row + grid.levels(); ++c) {
            if (grid.is_base(c)) continue;
            importance[c] = census.traffic[c] > 0 ? std::max(importance[c], share * most) : most;
            most = std::max(most, importance[c]);
        }
    }
}

/// The best rate is the hazard times the gain in importance. Where that varies, its root mean square is.
std::vector<std::vector<double>> fitted_forcing(const CellGrid& grid, const Census& census,
                                                const std::vector<double>& importance, double of_hit) {
    struct Sums {
        double weight = 0, squares = 0;
    };
    std::vector<std::vector<Sums>> sums(grid.stages());
    for (const auto& [from, to, source, hazard] : census.forcings) {
        const double here = grid.is_base(from) ? 1 : importance[from];
        if (here <= 0) continue;
        const double gain = (to == kHitCell ? of_hit : to < 0 ? 0 : importance[to]) / here;
        const double weight = census.traffic[from] * here / census.cells[from].visits;
        std::vector<Sums>& stage = sums[from % grid.stages()];
        stage.resize(census.sources);
        stage[source].weight += weight;
        stage[source].squares += gain > kLeastBoost ? weight * (hazard * gain) * (hazard * gain) : 0;
    }
    std::vector<std::vector<double>> forcing(grid.stages());
    for (std::size_t s = 0; s < sums.size(); ++s) {
        for (LuckSource j = 0; j < sums[s].size(); ++j) {
            const Census::SourceCount& count = census.stages[s][j];
            if (sums[s][j].squares <= 0) continue;
            const double most = count.is_branch ? 1 : trial_rate(count) * kMostTrialsPerStep / kTrialsPerStep;
            const double rate = std::min(std::sqrt(sums[s][j].squares / sums[s][j].weight), most);
            if (rate * count.exposure <= kLeastBoost * count.firings) continue;
            forcing[s].resize(census.sources);
            forcing[s][j] = rate;
        }
    }
    return forcing;
}

}  // namespace

WeightWindows exploring_windows(const CellGrid& grid, const Census& census, double probability,
                                double plain_work) {
    constexpr double kDepthBelowEvent = 30;
    const double steps = std::max(2.0, kExcursionShare * plain_work / std::max(known_cells(census), 1.0));
    const double most = probability > 0 ? kDepthBelowEvent * steps / probability : 1e280;
    WeightWindows windows{std::vector<double>(grid.cells()), std::vector<std::vector<double>>(grid.stages())};
    const std::vector<double> traffic = traffic_from(grid, census);
    for (Cell c = 0; c < grid.cells(); ++c) {
        if (traffic[c] > 0) windows.importance[c] = std::clamp(steps / traffic[c], 1.0, std::max(most, 1.0));
    }
    for (std::size_t s = 0; s < census.stages.size(); ++s) {
        for (LuckSource j = 0; j < census.stages[s].size(); ++j) {
            const double rate = trial_rate(census.stages[s][j]);
            if (rate == 0) continue;
            windows.forcing[s].resize(census.sources);
            windows.forcing[s][j] = rate;
        }
    }
    return windows;
}

WeightWindows fitted_windows(const CellGrid& grid, const Census& census, double plain_work) {
    std::vector<double> importance = cell_values(grid, census);
    const double probability = chain_probability(grid, census, importance);
    if (!(probability > 0)) return exploring_windows(grid, census, 0, plain_work);
    const double work =
        std::inner_product(importance.begin(), importance.end(), census.traffic.begin(), 0.0) / probability;
    const double boost =
        grid.base >= 0 && work > 0 ? std::clamp(kExcursionShare * plain_work / work, 1.0, 1e4) : 1;
    const double of_hit = boost / probability;
    const double most =
        grid.kind == RareEvent::Kind::long_run ? of_hit * *std::ranges::max_element(importance) : of_hit;
    const double spread_steps = kDefensiveShare * boost * work / known_cells(census);
    const std::vector<double> traffic = traffic_from(grid, census);
    for (Cell c = 0; c < grid.cells(); ++c) {
        if (traffic[c] <= 0 || grid.is_base(c)) continue;
        importance[c] = std::max(importance[c] * of_hit, std::min(spread_steps / traffic[c], most / 8));
    }
    fill_upwards(grid, census, 0.3, importance);
    std::vector<std::vector<double>> forcing = fitted_forcing(grid, census, importance, of_hit);
    return {std::move(importance), std::move(forcing)};
}

}  // namespace tokenrace::core
