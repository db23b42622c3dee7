#include "engine/bounds/work_left.hpp"

namespace tokenrace::core {
namespace {

// No firing lowers the total price by more than its cost, and the total is 0 at the goal. A firing's first
// draining input bears the whole of what follows it.
std::vector<std::int64_t> drain_prices(const NetStructure& structure,
                                       const std::vector<std::int64_t>& costs) {
    return structure.settle_backwards([&](TransitionId t, const Arc& taken, const std::vector<Time>& prices) {
        WideTime total = costs[t];
        bool stuck = false;
        for (const auto& [p, change] : structure.net().changes(t)) {
            if (change < 0 && p < taken.place && structure.must_drain(p)) return Time{0};
            if (change < 0) continue;
            total += WideTime{change} * prices[p];
            stuck = stuck || prices[p] == kNever;
        }
        return stuck ? kNever : capped(total, kNever - 1) / -taken.weight;
    });
}

}  // namespace

WorkLeft::WorkLeft(const NetStructure& structure, std::vector<std::int64_t> costs, Method method)
    : structure_(&structure), method_(method) {
    if (method == Method::equation) {
        for (const TransitionId t : structure.moves()) values_.push_back(costs[t]);
        return;
    }
    values_ = drain_prices(structure, costs);
    for (PlaceId p = 0; p < values_.size(); ++p) {
        if (values_[p] > 0) priced_.push_back(p);
    }
}

WorkLeft::WorkLeft(const WorkLeft& other)
    : structure_(other.structure_), method_(other.method_), values_(other.values_), priced_(other.priced_) {}

WorkLeft WorkLeft::reaching(const NetStructure& structure, const std::vector<std::int64_t>& costs,
                            std::int64_t expected) {
    WorkLeft by_drain(structure, costs, Method::drain);
    if (by_drain(structure.start()) >= expected) return by_drain;
    return {structure, costs, Method::equation};
}

std::int64_t WorkLeft::operator()(MarkingView marking) {
    return (*this)(marking, priced_);
}

std::int64_t WorkLeft::operator()(MarkingView marking, std::span<const PlaceId> marked) {
    if (method_ == Method::equation) {
        if (!equation_) equation_.emplace(structure_->net(), structure_->moves(), values_);
        const std::optional<std::int64_t> least = equation_->minimum(marking);
        return least ? std::min(*least, kNever - 1) : kNever;
    }
    WideTime total = 0;
    for (const PlaceId p : marked) {
        if (values_[p] == kNever && marking[p] > 0) return kNever;
        total += WideTime{values_[p]} * marking[p];
    }
    return capped(total, kNever - 1);
}

WorkLeft firings_left(const NetStructure& structure) {
    const Net& net = structure.net();
    std::vector<std::int64_t> ones(net.transition_count(), 1);
    // Prices are rounded down where an arc takes several tokens, and say nothing when no token must leave.
    const bool takes_several = std::ranges::any_of(structure.moves(), [&](TransitionId t) {
        return std::ranges::any_of(net.changes(t), [&](const Arc& change) {
            return change.weight < -1 && structure.must_drain(change.place);
        });
    });
    if (takes_several) return {structure, std::move(ones), WorkLeft::Method::equation};
    return WorkLeft::reaching(structure, ones, 1);
}

}  // namespace tokenrace::core
