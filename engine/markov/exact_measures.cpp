#include "engine/markov/exact_measures.hpp"

#include "engine/markov/tangible_chain.hpp"
#include "engine/markov/transient.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr Row kSmallChain = 200'000;
constexpr double kSmallChainTolerance = 1e-9;

double tolerance_for(const TangibleChain& space, const ExactLimits& limits) {
    return space.markings() < kSmallChain ? std::min(limits.tolerance, kSmallChainTolerance)
                                          : limits.tolerance;
}

/// Calls `use(distribution)`, which returns the smallest value that it found, not counting certain zeros. A
/// short Poisson tail is tried first, and serves unless that value is tiny.
template <class Use>
void with_distribution_at(const MarkovChain& chain, double time, double tolerance, Use use) {
    constexpr double kUsualNeglect = 1e-24;
    if (use(distribution_at(chain, time, tolerance, kUsualNeglect)) * tolerance < 100 * kUsualNeglect)
        use(distribution_at(chain, time, tolerance, kLeastProbability));
}

/// The mean of one quantity over the states.
struct RunningMean {
    BoundedSum sum;
    double least = HUGE_VAL, most = -HUGE_VAL;

    void add(double value, const BoundedVector& distribution, Row state) {
        least = std::min(least, value);
        most = std::max(most, value);
        if (value != 0) sum.add(value, distribution.values[state], distribution.errors[state]);
    }
    [[nodiscard]] Bounded result(double missing) const {
        const Bounded mean = sum.result();
        const Bounded widened{mean.value, mean.lower + missing * std::min(least, 0.0),
                              mean.upper + missing * std::max(most, 0.0)};
        return widened.within(least, most);
    }
};

/// Fills the values and levels of `result`, and returns the smallest value that may not be 0.
double take_means(const Net& net, const TangibleChain& space, std::span<const NetQuantity> quantities,
                  std::span<const TransitionId> counted, const BoundedVector& distribution, bool is_long_run,
                  ExactMeans& result) {
    std::vector<RunningMean> means(quantities.size());
    std::vector<double> immediate(net.transition_count(), 0);
    result.levels.assign(net.place_count(), {});
    Marking marking;
    for (Row state = 0; state < distribution.values.size(); ++state) {
        if (is_long_run && distribution[state].upper == 0) continue;
        throw_if_interrupted();
        space.load(state, marking);
        for (const TransitionId t : counted) immediate[t] = 0;
        space.for_each_immediate(state, [&](std::uint32_t i, double rate) { immediate[counted[i]] += rate; });
        for (std::size_t i = 0; i < quantities.size(); ++i) {
            const auto& [expression, t] = quantities[i];
            means[i].add(expression ? finite_value(*expression, "--mean is", net, marking)
                                    : immediate[t] + net.hazard(t, marking) * net.scale().ticks_per_unit(),
                         distribution, state);
        }
        for (PlaceId p = 0; p < marking.size(); ++p) {
            const std::size_t level = std::min<std::size_t>(marking[p], ExactMeans::kMostLevels);
            if (result.levels[p].size() <= level) result.levels[p].resize(level + 1, 0);
            result.levels[p][level] += distribution.values[state];
        }
    }
    result.values.clear();
    double smallest = HUGE_VAL;
    for (const RunningMean& mean : means) {
        result.values.push_back(mean.result(distribution.missing));
        const double size = std::max(std::abs(mean.least), std::abs(mean.most));
        if (size > 0) smallest = std::min(smallest, std::abs(result.values.back().value) / size);
    }
    return smallest;
}

bool can_enter(const MarkovChain& chain, Row state) {
    return (state < chain.start.size() && chain.start[state] > 0) ||
           std::ranges::find(chain.rates.columns, state) != chain.rates.columns.end();
}

/// Whether every run is sure to hit.
bool is_sure_hit(const MarkovChain& chain, const ClosedClasses& classes) {
    return classes.count == 2 && !can_enter(chain, TangibleChain::kMissed);
}

}  // namespace

ExactMeans exact_means(const Net& net, std::span<const NetQuantity> quantities, std::optional<double> at,
                       const ExactLimits& limits) {
    std::vector<TransitionId> counted;
    for (const NetQuantity& quantity : quantities) {
        if (!quantity.expression && net.role(quantity.transition) != Role::exponential)
            counted.push_back(quantity.transition);
    }
    const TangibleChain space(net, nullptr, counted, limits.max_states);
    const MarkovChain& chain = space.chain();
    const double tolerance = tolerance_for(space, limits);
    ExactMeans result;
    result.states = space.markings();
    const auto use = [&](const BoundedVector& distribution) {
        return take_means(net, space, quantities, counted, distribution, !at, result);
    };
    if (at) {
        with_distribution_at(chain, *at, tolerance, use);
        return result;
    }
    const ClosedClasses classes(chain.rates);
    result.closed_classes = classes.count;
    Marking marking;
    for (Row state = 0; state < chain.rates.size(); ++state) {
        if (!chain.rates.columns_of(state).empty()) continue;
        space.load(state, marking);
        result.dead_classes += net.hazard(marking) == 0 ? 1 : 0;
    }
    use(long_run_distribution(chain, classes, tolerance));
    return result;
}

ExactArrival exact_chance(const Net& net, const Arrival& arrival, double by, bool complement,
                          const ExactLimits& limits) {
    const TangibleChain space(net, &arrival, {}, limits.max_states);
    const MarkovChain& chain = space.chain();
    const auto certainly = [&](bool hits) {
        const double value = hits != complement ? 1 : 0;
        return ExactArrival{{value, value, value}, space.markings()};
    };
    if (!can_enter(chain, TangibleChain::kHit)) return certainly(false);
    ExactArrival result{{}, space.markings()};
    if (std::isfinite(by)) {
        with_distribution_at(chain, by, tolerance_for(space, limits), [&](const BoundedVector& distribution) {
            RunningMean mean;
            for (Row state = 0; state < chain.rates.size(); ++state)
                mean.add((state == TangibleChain::kHit) != complement ? 1 : 0, distribution, state);
            result.value = mean.result(distribution.missing);
            return result.value.value;
        });
        return result;
    }
    const ClosedClasses classes(chain.rates);
    if (is_sure_hit(chain, classes)) return certainly(true);
    const Absorption absorption = absorb(chain, classes, tolerance_for(space, limits));
    BoundedSum sum;
    for (Row c = 0; c < classes.count; ++c) {
        if ((c == classes.class_of[TangibleChain::kHit]) != complement) sum.add(1, absorption.chances[c]);
    }
    result.value = sum.result().within(0, 1);
    return result;
}

ExactArrival exact_time_to(const Net& net, const Arrival& arrival, const ExactLimits& limits) {
    const TangibleChain space(net, &arrival, {}, limits.max_states);
    const ClosedClasses classes(space.chain().rates);
    if (!is_sure_hit(space.chain(), classes)) return {{HUGE_VAL, HUGE_VAL, HUGE_VAL}, space.markings()};
    const BoundedVector times = absorb(space.chain(), classes, tolerance_for(space, limits)).times;
    BoundedSum sum;
    for (std::size_t state = 0; state < times.values.size(); ++state) sum.add(1, times[state]);
    return {sum.result(), space.markings()};
}

}  // namespace tokenrace::core
