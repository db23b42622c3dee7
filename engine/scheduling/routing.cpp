#include "engine/scheduling/routing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tokenrace::core::scheduling {
namespace {

StepId start_of(const Branching& branching) {
    return branching.bounds.front();
}

class LoadBalancer {
public:
    LoadBalancer(const Workload& work, double noise, MoveRng& rng)
        : work_(&work), noise_(noise), rng_(&rng), loads_(work.stations.size()) {
        sequence_.ways.assign(work.size(), kNone);
        sequence_.options.resize(work.branchings.size());
    }

    Sequence balance() {
        route(0, work_->size(), 0, true);
        // The first pass did not know the load of what came later.
        for (const Execution& execution : work_->executions) {
            for (StepId id = execution.first; id < execution.last; ++id) unload(id);
            const auto first = std::ranges::lower_bound(work_->branchings, execution.first, {}, start_of);
            route(execution.first, execution.last, first - work_->branchings.begin(), true);
        }
        return std::move(sequence_);
    }

private:
    [[nodiscard]] double share_of(const Way& way, const Demand& demand) const {
        return static_cast<double>(way.work + way.setup) * demand.amount /
               work_->stations[demand.resource].unit_count;
    }

    double cost_of(const Way& way) {
        double cost = work_->mean_length * static_cast<double>(way.work + way.setup);
        for (const Demand& demand : way.demands)
            cost += share_of(way, demand) * (2 * loads_[demand.resource] + share_of(way, demand));
        // A resource that closes for good is the last resort.
        if (way.calendar != 0 && work_->calendars[way.calendar].closes_for_good()) cost *= 1e3;
        return noise_ > 0 ? cost * std::pow(1e4, noise_ * noise_ * rng_->wobble()) : cost;
    }

    void add_load(StepId id, double sign) {
        const Way& way = work_->ways[sequence_.ways[id]];
        for (const Demand& demand : way.demands) loads_[demand.resource] += sign * share_of(way, demand);
    }

    void unload(StepId id) {
        if (sequence_.ways[id] != kNone) add_load(id, -1);
        sequence_.ways[id] = kNone;
    }

    /// Returns the cost of the steps from `first` to before `last`, whose branchings begin at `next`. With
    /// `takes`, they are added to the loads.
    double route(StepId first, StepId last, std::size_t next, bool takes) {
        double total = 0;
        for (StepId id = first; id < last;) {
            while (next < work_->branchings.size() && start_of(work_->branchings[next]) < id) ++next;
            if (next < work_->branchings.size() && start_of(work_->branchings[next]) == id) {
                total += choose(next, takes);
                id = work_->branchings[next++].bounds.back();
                continue;
            }
            std::pair<double, WayId> best{HUGE_VAL, 0};
            const Step& step = work_->steps[id];
            for (WayId way = step.first_way; way < step.first_way + step.way_count; ++way)
                best = std::min(best, {cost_of(work_->ways[way]), way});
            total += best.first;
            if (takes) sequence_.ways[id] = best.second, add_load(id, 1);
            ++id;
        }
        return total;
    }

    double choose(std::size_t index, bool takes) {
        const std::vector<StepId>& bounds = work_->branchings[index].bounds;
        std::pair<double, std::uint32_t> best{HUGE_VAL, 0};
        for (std::uint32_t option = 0; option + 1 < bounds.size(); ++option)
            best = std::min(best, {route(bounds[option], bounds[option + 1], index + 1, false), option});
        if (!takes) return best.first;
        sequence_.options[index] = best.second;
        return route(bounds[best.second], bounds[best.second + 1], index + 1, true);
    }

    const Workload* work_;
    double noise_;
    MoveRng* rng_;
    std::vector<double> loads_;  // by station, for each unit
    Sequence sequence_;
};

}  // namespace

void apply_options(const Workload& work, std::uint32_t execution, Sequence& sequence, MoveRng& rng) {
    const StepId first = work.executions[execution].first, last = work.executions[execution].last;
    for (StepId id = first; id < last; ++id) {
        if (sequence.ways[id] == kNone)
            sequence.ways[id] = work.steps[id].first_way + rng.below(work.steps[id].way_count);
    }
    for (auto at = std::ranges::lower_bound(work.branchings, first, {}, start_of);
         at != work.branchings.end() && start_of(*at) < last; ++at) {
        const std::uint32_t option = sequence.options[at - work.branchings.begin()];
        std::fill(sequence.ways.begin() + at->bounds.front(), sequence.ways.begin() + at->bounds[option],
                  kNone);
        std::fill(sequence.ways.begin() + at->bounds[option + 1], sequence.ways.begin() + at->bounds.back(),
                  kNone);
    }
}

Sequence serial_sequence(const Workload& work, double noise, MoveRng& rng) {
    Sequence sequence = LoadBalancer(work, noise, rng).balance();
    sequence.order = work.under_way;
    for (StepId id = 0; id < work.size(); ++id) {
        if (!work.steps[id].is_under_way) sequence.order.push_back(id);
    }
    return sequence;
}

void shuffle_branches(const Workload& work, Sequence& sequence, MoveRng& rng) {
    std::vector<double> depths(work.size());
    for (StepId id = 0; id < work.size(); ++id) {
        for (const StepId earlier : work.before[id]) depths[id] = std::max(depths[id], depths[earlier]);
        depths[id] -= std::log(rng.share());
    }
    std::ranges::stable_sort(sequence.order.begin() + std::ssize(work.under_way), sequence.order.end(), {},
                             [&](StepId id) { return std::pair(work.steps[id].execution, depths[id]); });
}

}  // namespace tokenrace::core::scheduling
