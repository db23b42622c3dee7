#include "engine/bounds/load_bound.hpp"

#include <cmath>

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostPrices = 4'000'000;  // resources times places and transitions
constexpr std::size_t kMostEquations = 6;       // solved for each state
constexpr std::size_t kMostMovesToMix = 20'000;

bool has_routing(const NetStructure& structure) {
    for (PlaceId p = 0; p < structure.net().place_count(); ++p) {
        if (structure.must_drain(p) && structure.consumers(p).size() > 1) return true;
    }
    return false;
}

}  // namespace

LoadBound::LoadBound(const NetStructure& structure)
    : structure_(&structure),
      resources_(find_resources(structure)),
      elapsed_(structure.net().transition_count()) {
    const Net& net = structure.net();
    const std::size_t size = std::size_t{net.place_count()} + net.transition_count();
    resources_.resize(std::min(resources_.size(), kMostPrices / size));
    supplies_.resize(resources_.size());

    const bool drains = firings_left(structure).method() == WorkLeft::Method::drain;
    Bottleneck bottleneck;
    if ((!drains || has_routing(structure)) && structure.moves().size() <= kMostMovesToMix) {
        bottleneck = find_bottleneck(structure, resources_);
    }
    for (std::size_t r = 0; r < resources_.size(); ++r) {
        const std::vector<Part> alone{{r, 1}};
        const bool solves = !drains && resources_.size() <= kMostEquations;
        workloads_.push_back(
            {alone,
             {structure, costs_of(alone), solves ? WorkLeft::Method::equation : WorkLeft::Method::drain}});
    }
    add_bottleneck(bottleneck);
}

std::vector<std::int64_t> LoadBound::costs_of(std::span<const Part> parts) const {
    std::vector<std::int64_t> costs(structure_->net().transition_count());
    for (const Part& part : parts) {
        for (const auto& [t, share] : resources_[part.resource].users) {
            costs[t] = capped(costs[t] + WideTime{part.weight} * share * structure_->delay(t), kNever - 1);
        }
    }
    return costs;
}

void LoadBound::add_bottleneck(const Bottleneck& bottleneck) {
    std::vector<Part> parts;
    double units = 0;
    for (std::size_t r = 0; r < bottleneck.weights.size(); ++r) {
        if (bottleneck.weights[r] == 0) continue;
        parts.push_back({r, bottleneck.weights[r]});
        units += static_cast<double>(bottleneck.weights[r] * resources_[r].units);
    }
    if (parts.empty()) return;
    const double nearly_all = std::min(0.98 * units * bottleneck.time, static_cast<double>(kNever - 1));
    const WorkLeft work = WorkLeft::reaching(*structure_, costs_of(parts), std::llround(nearly_all));
    if (parts.size() > 1 || work.method() > workloads_[parts[0].resource].work.method()) {
        workloads_.push_back({parts, work});
    }
}

LoadBound::Supply LoadBound::supply_of(const Resource& resource, std::span<const Time> earliest,
                                       const Tails& tails) const {
    Time head = kNever;  // negative when a clock is running
    Time tail = kNever;
    WideTime begun = 0;
    for (const auto& [t, share] : resource.users) {
        if (earliest[t] >= kNever || tails.after(t) >= kNever) continue;
        head = std::min(head, earliest[t] - structure_->delay(t));
        tail = std::min(tail, tails.after(t));
        if (resource.units > 1) begun += share * elapsed_[t];
    }
    if (tail >= kNever) return {};
    // Of the clocks that share one unit, only one will run out.
    if (resource.units == 1) begun = std::max<Time>(-head, 0);
    return {std::min(std::max<Time>(head, 0) + tail, kNever), begun};
}

Time LoadBound::time_for(std::span<Part> parts, WideTime work) const {
    const auto unusable = [&](const Part& part) { return supplies_[part.resource].unusable; };
    for (const Part& part : parts) work -= part.weight * supplies_[part.resource].begun;
    if (work <= 0) return 0;
    if (parts.size() > 1) std::ranges::sort(parts, {}, unusable);
    Time time = kNever;
    WideTime rate = 0;
    for (const Part& part : parts) {
        if (unusable(part) >= time) break;
        const WideTime units = WideTime{part.weight} * resources_[part.resource].units;
        rate += units;
        work += units * unusable(part);
        time = capped(rate == 1 ? work : (work + rate - 1) / rate, kNever - 1);
    }
    return time;
}

Time LoadBound::operator()(const TimedState& state, std::span<const PlaceId> marked,
                           std::span<const Time> earliest, const Tails& tails) {
    for (const auto& [t, count, remaining] : state.clocks) {
        elapsed_[t] += WideTime{count} * (structure_->delay(t) - remaining);
    }
    for (std::size_t r = 0; r < resources_.size(); ++r)
        supplies_[r] = supply_of(resources_[r], earliest, tails);
    for (const Clock& clock : state.clocks) elapsed_[clock.transition] = 0;

    Time longest = 0;
    double squares = 0;
    for (Workload& workload : workloads_) {
        const std::int64_t work = workload.work(state.marking, marked);
        if (work >= kNever) return kNever;
        const Time time = time_for(workload.parts, work);
        longest = std::max(longest, time);
        squares += static_cast<double>(time) * static_cast<double>(time);
    }
    typical_ = workloads_.empty() ? 0 : std::sqrt(squares / static_cast<double>(workloads_.size()));
    return longest;
}

}  // namespace tokenrace::core
