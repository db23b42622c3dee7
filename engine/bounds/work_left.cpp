#include "engine/bounds/work_left.hpp"

namespace tokenrace::core {
namespace {

// No firing lowers the total price by more than its cost, and the total is 0 at the goal. A firing's first
// draining input bears the whole of what follows it.
std::vector<std::int64_t> drain_prices(const Anatomy& anatomy, const std::vector<std::int64_t>& costs) {
    return anatomy.settle_backwards([&](TransitionId t, const Arc& taken, const std::vector<Time>& prices) {
        WideTime total = costs[t];
        bool stuck = false;
        for (const auto& [p, change] : anatomy.net().changes(t)) {
            if (change < 0 && p < taken.place && anatomy.must_drain(p)) return Time{0};
            if (change < 0) continue;
            total += WideTime{change} * prices[p];
            stuck = stuck || prices[p] == kNever;
        }
        return stuck ? kNever : capped(total, kNever - 1) / -taken.weight;
    });
}

}  // namespace

WorkLeft::WorkLeft(const Anatomy& anatomy, std::vector<std::int64_t> costs, Method method)
    : anatomy_(&anatomy), method_(method) {
    if (method == Method::equation) {
        for (const TransitionId t : anatomy.moves()) values_.push_back(costs[t]);
        return;
    }
    values_ = drain_prices(anatomy, costs);
    for (PlaceId p = 0; p < values_.size(); ++p) {
        if (values_[p] > 0) priced_.push_back(p);
    }
}

WorkLeft::WorkLeft(const WorkLeft& other)
    : anatomy_(other.anatomy_), method_(other.method_), values_(other.values_), priced_(other.priced_) {}

WorkLeft WorkLeft::reaching(const Anatomy& anatomy, const std::vector<std::int64_t>& costs,
                            std::int64_t expected) {
    WorkLeft by_drain(anatomy, costs, Method::drain);
    if (by_drain(anatomy.start()) >= expected) return by_drain;
    return {anatomy, costs, Method::equation};
}

std::int64_t WorkLeft::operator()(MarkingView marking) {
    return (*this)(marking, priced_);
}

std::int64_t WorkLeft::operator()(MarkingView marking, std::span<const PlaceId> marked) {
    if (method_ == Method::equation) {
        if (!equation_) equation_.emplace(anatomy_->net(), anatomy_->moves(), values_);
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

WorkLeft firings_left(const Anatomy& anatomy) {
    const Net& net = anatomy.net();
    std::vector<std::int64_t> ones(net.transition_count(), 1);
    // Prices are rounded down where an arc takes several tokens, and say nothing when no token must leave.
    const bool takes_several = std::ranges::any_of(anatomy.moves(), [&](TransitionId t) {
        return std::ranges::any_of(net.changes(t), [&](const Arc& change) {
            return change.weight < -1 && anatomy.must_drain(change.place);
        });
    });
    if (takes_several) return {anatomy, std::move(ones), WorkLeft::Method::equation};
    return WorkLeft::reaching(anatomy, ones, 1);
}

}  // namespace tokenrace::core
