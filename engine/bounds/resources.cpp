#include "engine/bounds/resources.hpp"

#include <ClpSimplex.hpp>
#include <cmath>
#include <map>

#include "engine/bounds/coin_solver.hpp"

namespace tokenrace::core {
namespace {

constexpr int kFinestWeights = 1000;
constexpr int kMostSimplexSteps = 20'000;

// With one token, each firing of a user restarts all the others. With more, rivals run clocks on the same
// tokens, so only a place that has one timed taker, or one token, proves that time is spent in it.
Resource resource_of(const NetStructure& structure, const Capacity& capacity) {
    const auto is_timed = [&](TransitionId t) { return structure.delay(t) > 0; };
    std::map<TransitionId, std::int64_t> shares;
    for (const auto& [p, weight] : capacity.places) {
        const auto takers = structure.consumers(p);
        if (!structure.is_safe(p) && std::ranges::count_if(takers, is_timed) > 1) continue;
        for (const TransitionId t : takers) {
            if (!is_timed(t)) continue;
            const std::int64_t held = std::int64_t{weight} * weight_on(structure.net().inputs(t), p);
            shares[t] = std::min(capacity.tokens, shares[t] + held);
        }
    }
    Resource resource{capacity.tokens, {}};
    for (const auto& [t, share] : shares) resource.users.push_back({t, share});
    return resource;
}

/// Small whole numbers in nearly the same ratios.
std::vector<std::int64_t> whole_ratios(std::vector<double> values) {
    const double largest = std::ranges::max(values);
    if (largest <= 0) return {};
    for (double& value : values) value = std::max(value, 0.0) / largest;
    int scale = 1;
    const auto is_whole = [&](double value) {
        return std::abs(value * scale - std::round(value * scale)) < 1e-6;
    };
    while (scale < kFinestWeights && !std::ranges::all_of(values, is_whole)) ++scale;
    std::vector<std::int64_t> ratios(values.size());
    std::ranges::transform(values, ratios.begin(), [&](double value) { return std::llround(value * scale); });
    return ratios;
}

}  // namespace

std::vector<Resource> find_resources(const NetStructure& structure) {
    std::vector<Resource> resources;
    for (const Capacity& capacity : structure.capacities())
        resources.push_back(resource_of(structure, capacity));
    std::erase_if(resources, [](const Resource& resource) { return resource.users.empty(); });
    for (const TransitionId t : structure.moves()) {
        const Tokens servers = structure.net().servers(t);
        if (servers != kUnlimitedServers && structure.delay(t) > 0) resources.push_back({servers, {{t, 1}}});
    }
    std::ranges::stable_sort(resources, {}, &Resource::units);
    return resources;
}

// Least T with M + W X = goal (or >= goal), X >= 0, and each resource's work at most its units times T.
Bottleneck find_bottleneck(const NetStructure& structure, std::span<const Resource> resources) {
    if (resources.empty()) return {};
    const Net& net = structure.net();
    const int places = static_cast<int>(net.place_count());
    const int count = static_cast<int>(resources.size());
    double unit = 0;
    for (const TransitionId t : structure.moves())
        unit = std::max(unit, static_cast<double>(structure.delay(t)));

    std::vector<std::vector<std::pair<int, double>>> columns(net.transition_count() + std::size_t{1});
    for (const TransitionId t : structure.moves()) {
        for (const auto& [p, change] : net.changes(t)) columns[t].emplace_back(p, change);
    }
    for (int r = 0; r < count; ++r) {
        for (const auto& [t, share] : resources[r].users) {
            const double work = static_cast<double>(share) * static_cast<double>(structure.delay(t));
            columns[t].emplace_back(places + r, -work / unit);
        }
        columns.back().emplace_back(places + r, resources[r].units);
    }
    std::vector<CoinBigIndex> starts{0};
    std::vector<int> rows;
    std::vector<double> values;
    for (const auto& column : columns) {
        for (const auto& [row, value] : column) {
            rows.push_back(row);
            values.push_back(value);
        }
        starts.push_back(static_cast<CoinBigIndex>(rows.size()));
    }
    std::vector<double> least(places + count, 0);
    std::vector<double> most(places + count, COIN_DBL_MAX);
    for (int p = 0; p < places; ++p) {
        least[p] = static_cast<double>(net.goal_marking()[p]) - structure.start()[p];
        if (net.goal_kind() == Goal::Kind::exactly) most[p] = least[p];
    }
    std::vector<double> costs(columns.size());
    costs.back() = 1;

    const std::scoped_lock lock(coin_mutex);
    ClpSimplex program;
    program.setLogLevel(0);
    program.loadProblem(static_cast<int>(columns.size()), places + count, starts.data(), rows.data(),
                        values.data(), nullptr, nullptr, costs.data(), least.data(), most.data());
    program.setMaximumIterations(kMostSimplexSteps);
    program.dual();
    if (!program.isProvenOptimal()) return {};
    const double* duals = program.dualRowSolution() + places;
    return {whole_ratios({duals, duals + count}), program.objectiveValue() * unit};
}

}  // namespace tokenrace::core
