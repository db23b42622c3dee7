#include "engine/bounds/tree_bound.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostJobEquations = 32;

bool is_serial(const NetStructure& structure, const NetJob& job) {
    return !job.structure.tree.empty() && job.lot && structure.start()[*job.lot] == 1 &&
           std::ranges::all_of(job.places, [&](PlaceId p) { return structure.start()[p] == 0; });
}

std::optional<PlaceId> own_stock(const NetStructure& structure, const NetJob& job) {
    const Net& net = structure.net();
    if (!std::ranges::all_of(job.places, [&](PlaceId p) { return structure.must_drain(p); }))
        return std::nullopt;
    for (const Arc& arc : net.inputs(job.ways_in[0])) {
        const PlaceId p = arc.place;
        const auto takes_one = [&](TransitionId t) { return weight_on(net.inputs(t), p) == 1; };
        if (structure.must_drain(p) && structure.producers(p).empty() &&
            std::ranges::equal(structure.consumers(p), job.ways_in) &&
            std::ranges::all_of(job.ways_in, takes_one)) {
            return p;
        }
    }
    return std::nullopt;
}

}  // namespace

TreeBound::TreeBound(const NetStructure& structure, bool sparing)
    : structure_(&structure), after_(structure.net().transition_count()) {
    std::size_t equations = 0;
    for (const NetJob& job : find_jobs(structure).jobs) {
        if (!is_serial(structure, job)) continue;
        const StructureTree& tree = job.structure.tree;
        SerialJob serial{
            job.places, job.ways_in, *job.lot, tree.back().duration.least, own_stock(structure, job), {}};
        if (!serial.stock) {
            // Equation 9 minimises the sum of all delays, which may load one job with work that a plan can
            // share out. Only the fewest executions of this job are sure to happen.
            if (++equations > kMostJobEquations) continue;
            std::vector<std::int64_t> is_way_out(after_.size());
            for (const TransitionId t : job.ways_out) is_way_out[t] = 1;
            serial.endings.emplace(structure, std::move(is_way_out), WorkLeft::Method::equation);
            if (sparing && (*serial.endings)(structure.start()) == 0) continue;
        }
        const std::vector<Time> after = least_time_after(tree);
        for (std::size_t leaf = 0; leaf < job.transitions.size(); ++leaf)
            after_[tree[leaf].transition] = after[leaf];
        jobs_.push_back(std::move(serial));
    }
}

Time TreeBound::time_left(SerialJob& job, MarkingView marking, std::span<const Time> earliest) const {
    const bool under_way = marking[job.lot] == 0;
    const std::int64_t executions =
        job.stock ? std::int64_t{marking[*job.stock]} + (under_way ? 1 : 0) : (*job.endings)(marking);
    if (executions == 0 || executions >= kNever) return executions;

    const auto quickest_by = [&](std::span<const TransitionId> moves) {
        Time quickest = kNever;
        for (const TransitionId t : moves) quickest = std::min(quickest, earliest[t] + after_[t]);
        return quickest;
    };
    Time first = under_way ? 0 : quickest_by(job.ways_in);
    for (const PlaceId p : job.places) {
        if (marking[p] > 0) first = std::max(first, quickest_by(structure_->consumers(p)));
    }
    return capped(first + WideTime{executions - 1} * job.execution);
}

Time TreeBound::operator()(MarkingView marking, std::span<const Time> earliest) {
    Time longest = 0;
    for (SerialJob& job : jobs_) longest = std::max(longest, time_left(job, marking, earliest));
    return longest;
}

}  // namespace tokenrace::core
