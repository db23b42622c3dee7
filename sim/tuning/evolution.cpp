#include "sim/tuning/evolution.hpp"

#include <atomic>
#include <cmath>

#include "engine/support/parallel.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kPairs = Evolution::kRunsInAGeneration / 2;
/// In the mean, generation n counts about as n to the power of this less one.
constexpr float kRecency = 6;
constexpr std::size_t kDirections = 1 << 14;

float deviation_of(std::span<const float> values) {
    double sum = 0, squares = 0;
    for (const double value : values) sum += value;
    const double count = static_cast<double>(std::max<std::size_t>(values.size(), 1));
    for (const double value : values) squares += (value - sum / count) * (value - sum / count);
    return static_cast<float>(std::sqrt(squares / count));
}

}  // namespace

PolicyParameters sample_spreads(const ShopTraits& traits, const PolicyParameters& start) {
    PolicyParameters spreads = start;
    std::ranges::fill(spreads.values, 0);
    constexpr float kOfWeights = 0.15F;  // of a priority, for a usual difference in the trait
    const auto by_trait = [&](Weight weight, Trait trait) {
        const float deviation = deviation_of(traits[trait]);
        spreads[weight] = deviation > 1e-3F ? kOfWeights / std::max(deviation, 0.25F) : 0;
    };
    for (std::size_t trait = 0; trait <= static_cast<std::size_t>(Trait::alternatives); ++trait)
        by_trait(static_cast<Weight>(trait), static_cast<Trait>(trait));
    // A plan's order knows more of the queues ahead than their lengths tell, and reading them takes time.
    const bool follows_plan =
        std::ranges::any_of(start[Offsets::way_priority], [](float own) { return own != 0; });
    const float of_backlogs = follows_plan && traits.objective == Objective::makespan ? 0 : 0.1F;
    spreads[Weight::backlog] = spreads[Weight::backlog_cap] = of_backlogs;
    spreads[Weight::haste] = 0.2F;
    spreads[Weight::margin] = 0.2F;
    if (traits.has_setups) spreads[Weight::setup] = 0.5;
    if (traits.has_repeats) spreads[Weight::progress] = 0.1F;
    if (traits.has_alternatives) {
        spreads[Weight::tolerance] = 0.2F;
        spreads[Weight::alternative_backlog] = 0.1F;
        spreads[Weight::alternative_work] = 0.3F;
    }
    if (traits.has_dates) {
        by_trait(Weight::early_by_work, Trait::work);
        by_trait(Weight::early_by_work_after, Trait::work_after);
        by_trait(Weight::early_by_operations, Trait::operations_after);
        by_trait(Weight::early_by_share, Trait::due_share);
        by_trait(Weight::early_by_weight, Trait::weight);
        spreads[Weight::early] = 0.5F;
        spreads[Weight::slack] = 0.05F;
        spreads[Weight::slack_by_share] = 0.1F;
        if (traits.objective == Objective::late) {
            spreads[Weight::hopeless] = 1;
            spreads[Weight::hopeless_work] = 0.1F;
        }
    }
    const auto fill = [&](Offsets list, float spread) { std::ranges::fill(spreads[list], spread); };
    fill(Offsets::job_priority, 0.3F);
    fill(Offsets::job_date, 1);
    fill(Offsets::job_progress, 0.1F);
    fill(Offsets::queue_haste, 0.2F);
    fill(Offsets::queue_backlog, of_backlogs);
    fill(Offsets::way_priority, 0.7F);
    fill(Offsets::way_date, 0.7F);
    fill(Offsets::way_shun, 0.3F);
    return spreads;
}

Evolution::Evolution(PolicyParameters start, PolicyParameters spreads, std::uint64_t seed)
    : centre_(std::move(start)),
      mean_(centre_),
      spreads_(std::move(spreads)),
      seed_(seed),
      noise_(kDirections + centre_.values.size()),
      step_(centre_.values.size()) {
    // A sum of three uniform numbers is nearly normal, and needs no function that differs between machines.
    Stream stream(~seed);
    for (float& value : noise_) {
        double sum = 0;
        for (int term = 0; term < 3; ++term) sum += stream.uniform();
        value = static_cast<float>(2 * sum - 3);
    }
}

std::span<const float> Evolution::direction(std::uint64_t pair) const {
    return std::span(noise_).subspan(derive_seed(~seed_, pair) % kDirections, centre_.values.size());
}

TuningWork Evolution::generation(TrialPool& pool, float rate) {
    std::array<double, kPairs> differences{};
    std::atomic<TuningWork> spent = 0;
    std::atomic<std::size_t> next_pair = 0;
    side_by_side(std::min(threads_at_hand(), kPairs), [&](std::size_t) {
        pool.with_trial(centre_, [&](TrialPool::Trial& trial) {
            TuningWork work = 0;
            std::vector<float> move(step_.size());
            for (std::size_t pair = next_pair++; pair < kPairs; pair = next_pair++) {
                const std::span<const float> noise = direction(pairs_ + pair);
                for (std::size_t at = 0; at < move.size(); ++at) move[at] = noise[at] * spreads_.values[at];
                double difference = 0;
                for (const float sign : {1.0F, -1.0F}) {
                    trial.parameters.values = centre_.values;
                    add_scaled(trial.parameters.values, move, sign);
                    trial.policy->set_parameters(trial.parameters, false);
                    const RunCost run = trial.cost(seed_, pairs_ + pair);
                    difference += sign * run.cost;
                    work += run.work + move.size() / 16;
                }
                differences[pair] = difference;
            }
            spent += work;
        });
    });
    // A difference counts for no more than a few times the usual one, so a deadlock does not drown the rest.
    constexpr double kMostUsual = 4;
    double sum = 0;
    for (const double difference : differences)
        sum += usual_difference_ > 0 ? std::min(std::abs(difference), kMostUsual * usual_difference_)
                                     : std::abs(difference);
    usual_difference_ += (sum / kPairs - usual_difference_) * (usual_difference_ > 0 ? 0.25 : 1);
    std::ranges::fill(step_, 0);
    for (std::size_t pair = 0; pair < kPairs; ++pair) {
        if (differences[pair] == 0) continue;
        add_scaled(
            step_, direction(pairs_ + pair),
            static_cast<float>(std::clamp(differences[pair] / usual_difference_, -kMostUsual, kMostUsual)));
    }
    const float factor = rate / std::sqrt(static_cast<float>(kPairs));
    for (std::size_t at = 0; at < step_.size(); ++at)
        centre_.values[at] -= factor * step_[at] * spreads_.values[at];
    centre_.keep_in_range();
    pairs_ += kPairs;
    return spent;
}

void Evolution::advance(TrialPool& pool, TuningWork work, float first_rate, float last_rate,
                        const std::function<void(TuningWork)>& on_spent) {
    TuningWork spent = 0;
    for (float generations = 1; spent < work; ++generations) {
        const float done = static_cast<float>(spent) / static_cast<float>(work);
        const TuningWork used = generation(pool, first_rate + (last_rate - first_rate) * done);
        spent += used;
        on_spent(used);
        const float share = std::min(kRecency / generations, 1.0F);
        for (std::size_t at = 0; at < step_.size(); ++at)
            mean_.values[at] += share * (centre_.values[at] - mean_.values[at]);
    }
}

}  // namespace tokenrace::core
