#include "sim/rare/census.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostForcings = 1'000'000;

void add_scaled(Census::CellCount& sum, const Census::CellCount& part, double scale) {
    sum.visits += part.visits;
    sum.weight += part.weight * scale;
    sum.time += part.time * scale;
    sum.gain += part.gain * scale;
    for (const auto& [to, weight] : part.flows) sum.add_flow(to, weight * scale);
}

}  // namespace

void Census::CellCount::add_flow(Cell to, double amount) {
    const auto known = std::ranges::find(flows, to, &Flow::to);
    if (known == flows.end()) {
        flows.push_back({to, amount});
    } else {
        known->weight += amount;
    }
}

Census::Census(const CellGrid& grid, LuckSource source_count)
    : sources(source_count), cells(grid.cells()), stages(grid.stages()), traffic(grid.cells()) {}

void Census::add_counts(const Census& other, bool by_visits) {
    for (std::size_t c = 0; c < cells.size(); ++c) {
        const CellCount& part = other.cells[c];
        if (part.weight > 0) add_scaled(cells[c], part, by_visits ? part.visits / part.weight : 1);
    }
    add_scaled(start, other.start, 1);
    for (std::size_t s = 0; s < stages.size(); ++s) {
        if (other.stages[s].empty()) continue;
        stages[s].resize(sources);
        for (LuckSource j = 0; j < sources; ++j) {
            const SourceCount& part = other.stages[s][j];
            SourceCount& sum = stages[s][j];
            sum = {sum.exposure + part.exposure, sum.steps + part.steps, sum.firings + part.firings,
                   sum.is_branch || part.is_branch};
        }
    }
    if (forcings.size() < 4 * kMostForcings)
        forcings.insert(forcings.end(), other.forcings.begin(), other.forcings.end());
}

void Census::add(const Census& other) {
    add_counts(other, false);
}

void Census::pool(const Census& round) {
    for (std::size_t c = 0; c < cells.size(); ++c) {
        const CellCount& part = round.cells[c];
        if (part.weight <= 0) continue;
        const double share = part.visits / (part.visits + cells[c].visits);
        traffic[c] = (1 - share) * traffic[c] + share * part.weight / round.start.visits;
    }
    add_counts(round, true);
}

void CensusTaker::began(Cell cell) {
    ++census_->start.visits;
    ++census_->start.weight;
    census_->start.add_flow(cell, 1);
}

void CensusTaker::stayed(Cell cell, double weight, double time, double gain,
                         std::span<const PendingEvent> pending, LuckSource fired) {
    Census::CellCount& count = census_->cells[cell];
    ++count.visits;
    count.weight += weight;
    count.time += weight * time;
    count.gain += gain;
    std::vector<Census::SourceCount>& sources = census_->stages[cell % census_->stages.size()];
    sources.resize(census_->sources);
    LuckSource last = kNoLuckSource;
    const double share = 1 / static_cast<double>(std::max<std::size_t>(pending.size(), 1));
    for (const PendingEvent& event : pending) {
        Census::SourceCount& source = sources[event.source];
        source.is_branch = event.kind == PendingEvent::Kind::branch;
        source.steps += source.is_branch ? 1 : time > 0 ? share : 0;
        if (std::exchange(last, event.source) == event.source) continue;
        source.exposure += source.is_branch ? 1 : time;
        source.firings += event.source == fired ? 1 : 0;
    }
}

void CensusTaker::forced(Cell from, Cell to, LuckSource source, double hazard) {
    if (census_->forcings.size() < kMostForcings) census_->forcings.push_back({from, to, source, hazard});
}

}  // namespace tokenrace::core
