#include "engine/search/sequencing/population.hpp"

#include <numeric>

namespace tokenrace::core::sequencing {
namespace {

/// Two arrangements are alike up to this many changes of place in 100 operations.
constexpr std::uint64_t kAlikePercent = 10;

}  // namespace

bool Population::offer(const Arrangement& arrangement) {
    const OperationId count = operations_->size();
    const std::vector<Time> starts = start_times(*operations_, arrangement);
    std::vector<OperationId> order = arrangement.order;
    std::ranges::stable_sort(order, {}, [&](OperationId id) { return starts[id]; });
    Member member{arrangement, std::vector<std::uint32_t>(count), std::vector<std::uint32_t>(count)};
    std::vector<std::uint32_t> queued(operations_->ready.size());
    for (std::uint32_t rank = 0; rank < count; ++rank) {
        const OperationId id = order[rank];
        member.ranks[id] = rank;
        member.turns[id] = queued[operations_->modes[id][arrangement.modes[id]].machine]++;
    }
    const auto resembles = [&](const Member& other) {
        std::uint64_t distance = 0;
        for (OperationId id = 0; id < count; ++id) {
            const auto [low, high] = std::minmax(member.turns[id], other.turns[id]);
            distance += arrangement.modes[id] == other.arrangement.modes[id] ? high - low : 2;
        }
        return 100 * distance <= std::uint64_t{count} * kAlikePercent;
    };
    const auto makespan_of = [](const Member& one) { return one.arrangement.makespan; };
    for (const Member& other : members_) {
        if (makespan_of(other) <= arrangement.makespan && resembles(other)) return false;
    }
    std::erase_if(members_, resembles);
    if (members_.size() == capacity_) {
        const auto worst = std::ranges::max_element(members_, {}, makespan_of);
        if (makespan_of(*worst) < arrangement.makespan) return false;
        members_.erase(worst);
    }
    members_.push_back(std::move(member));
    return true;
}

// Takes the operations in a random order that their jobs allow, each in the mode that adds least to a load.
Arrangement Population::at_random(SearchRng& rng) const {
    const Operations& operations = *operations_;
    Arrangement made{{}, std::vector<std::uint32_t>(operations.size())};
    std::vector<std::size_t> waiting(operations.size());
    std::vector<OperationId> free;
    for (OperationId id = 0; id < operations.size(); ++id) {
        waiting[id] = operations.before[id].size();
        if (waiting[id] == 0) free.push_back(id);
    }
    std::vector<Time> load = operations.ready;
    while (!free.empty()) {
        std::swap(free[rng.below(free.size())], free.back());
        const OperationId id = free.back();
        free.pop_back();
        const auto modes = operations.modes[id];
        const auto mode = std::ranges::min_element(
            modes, {}, [&](const Operations::Mode& one) { return load[one.machine] / 4 + one.duration; });
        load[mode->machine] += mode->duration;
        made.modes[id] = static_cast<std::uint32_t>(mode - modes.begin());
        made.order.push_back(id);
        for (const OperationId later : operations.after[id]) {
            if (--waiting[later] == 0) free.push_back(later);
        }
    }
    return made;
}

Arrangement Population::propose(bool blend, SearchRng& rng) const {
    if (!blend || members_.size() < 2) return at_random(rng);
    const std::size_t first = rng.below(members_.size());
    const Member& a = members_[first];
    const Member& b = members_[(first + 1 + rng.below(members_.size() - 1)) % members_.size()];
    // A weighted mean of two orders keeps what both have in common.
    const std::uint64_t weight = 35 + rng.below(31);
    Arrangement made = a.arrangement;
    std::ranges::stable_sort(
        made.order, {}, [&](OperationId id) { return weight * a.ranks[id] + (100 - weight) * b.ranks[id]; });
    for (OperationId id = 0; id < made.modes.size(); ++id) {
        if (rng.below(100) >= weight) made.modes[id] = b.arrangement.modes[id];
    }
    return made;
}

}  // namespace tokenrace::core::sequencing
