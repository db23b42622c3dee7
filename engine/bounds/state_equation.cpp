#include "engine/bounds/state_equation.hpp"

#include <numeric>

namespace tokenrace::core {
namespace {

std::int64_t common_divisor(std::span<const std::int64_t> weights) {
    std::int64_t divisor = 0;
    for (const std::int64_t weight : weights) divisor = std::gcd(divisor, weight);
    return std::max<std::int64_t>(divisor, 1);
}

/// A row for each place, and a last one for the count.
IntegerProgram state_program(const Net& net, std::span<const TransitionId> transitions,
                             std::span<const std::int64_t> weights, std::int64_t unit,
                             std::span<const TransitionId> counted) {
    std::vector<bool> is_counted(net.transition_count());
    for (const TransitionId t : counted) is_counted[t] = true;
    IntegerProgram program{net.place_count() + std::size_t{1}, {}};
    for (std::size_t j = 0; j < transitions.size(); ++j) {
        IntegerProgram::Column& column = program.columns.emplace_back();
        column.cost = weights[j] / unit;
        for (const Arc& change : net.changes(transitions[j]))
            column.entries.push_back({change.place, change.weight});
        if (is_counted[transitions[j]]) column.entries.push_back({net.place_count(), 1});
    }
    if (net.goal_kind() == Goal::Kind::at_least) {
        for (PlaceId p = 0; p < net.place_count(); ++p) program.columns.push_back({{{p, -1}}, 0});
    }
    return program;
}

}  // namespace

StateEquation::StateEquation(const Net& net, std::span<const TransitionId> transitions,
                             std::span<const std::int64_t> weights, std::span<const TransitionId> counted)
    : net_(&net),
      b_(net.place_count() + std::size_t{1}),
      unit_(common_divisor(weights)),
      solver_(state_program(net, transitions, weights, unit_, counted)) {}

std::optional<std::int64_t> StateEquation::minimum(MarkingView marking, std::int64_t count, Bans bans) {
    for (PlaceId p = 0; p < marking.size(); ++p) b_[p] = std::int64_t{net_->goal_marking()[p]} - marking[p];
    b_.back() = count;
    const std::optional<std::int64_t> units = solver_.minimum(b_, bans);
    if (!units) return std::nullopt;
    std::int64_t total = 0;
    return __builtin_mul_overflow(*units, unit_, &total) ? kMostCost : std::min(total, kMostCost);
}

StateEquation delay_equation(const Net& net, std::span<const TransitionId> transitions,
                             std::span<const TransitionId> counted) {
    std::vector<Time> delays(transitions.size());
    std::ranges::transform(transitions, delays.begin(), [&](TransitionId t) { return net.delay(t); });
    return {net, transitions, delays, counted};
}

CostFunction::CostFunction(const Net& net) : net_(&net), unaided_(delay_equation(net, net.moves())) {}

std::optional<Cost> CostFunction::operator()(MarkingView marking) {
    if (const auto time = unaided(marking)) return Cost{0, *time};
    if (net_->uncontrollables().empty()) return std::nullopt;
    if (!aided_) {
        std::vector<TransitionId> all(net_->moves().begin(), net_->moves().end());
        std::vector<std::int64_t> awaited(all.size(), 0);
        all.insert(all.end(), net_->uncontrollables().begin(), net_->uncontrollables().end());
        awaited.resize(all.size(), 1);
        fewest_awaited_.emplace(*net_, all, awaited);
        aided_.emplace(delay_equation(*net_, all, net_->uncontrollables()));
    }
    const auto awaited = fewest_awaited_->minimum(marking);
    if (!awaited) return std::nullopt;
    return Cost{*awaited, aided_->minimum(marking, *awaited).value_or(0)};
}

}  // namespace tokenrace::core
