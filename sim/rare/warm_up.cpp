#include "sim/rare/warm_up.hpp"

#include <fmt/format.h>

#include <numeric>

#include "engine/net/law.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kSnapshots = 2048;
constexpr double kFirstTrialSteps = 100'000, kLongestTrialSteps = 2'000'000;
constexpr double kLeastWarmUpSteps = 300;
constexpr double kLagsInWarmUp = 10, kLivesInWarmUp = 5;
/// A longer lag, in snapshots, is not measured well by the run.
constexpr std::size_t kLongestLag = kSnapshots / 64;

/// The first lag, among powers of two, at which the autocorrelation is low. A counter has none to lose.
std::size_t memory_lag(std::vector<double>& series) {
    if (std::ranges::is_sorted(series) || std::ranges::is_sorted(series, std::greater())) return 1;
    const double mean =
        std::accumulate(series.begin(), series.end(), 0.0) / static_cast<double>(series.size());
    for (double& value : series) value -= mean;
    const auto product = [&](std::size_t lag) {
        return std::inner_product(series.begin() + static_cast<std::ptrdiff_t>(lag), series.end(),
                                  series.begin(), 0.0);
    };
    const double variance = product(0);
    std::size_t lag = 1;
    while (lag <= kLongestLag && product(lag) > 0.3 * variance) lag *= 2;
    return lag;
}

/// Returns the number of steps, which is at most `most`.
double advance_counting(Particle& particle, Time until, double most) {
    const Run& run = particle.run();
    double steps = 0;
    while (steps < most && particle.step(until)) ++steps;
    throw_if_interrupted();
    if (!run.outcome()) return steps;
    throw NoAnswer(
        fmt::format("a run came to a stop at time {:.6g}, so the plant has no single long run to sample",
                    run.scale().units(run.now())));
}

}  // namespace

Forgetting find_forgetting(Particle& particle, std::uint64_t seed, double effort) {
    const Run& run = particle.run();
    const double first_steps = std::max(kFirstTrialSteps * effort, 1000.0);
    particle.start(seed, 0);
    // Sums of times must stay far from kNever.
    const double counted = advance_counting(particle, kNever / 1024, first_steps);
    if (run.now() == 0) throw NoAnswer("time stands still, so there is no long run");
    const double step_time = static_cast<double>(run.now()) / std::max(counted, 1.0);
    std::vector<double> features;
    std::vector<PendingEvent> pending;
    for (double steps = std::max(counted, 1.0);; steps *= 4) {
        const double gap = std::max(steps * step_time / kSnapshots, 1.0);
        std::vector<std::vector<double>> series;
        double longest_life = 0;
        particle.start(seed, 1);
        for (std::size_t i = 1; i <= kSnapshots; ++i) {
            advance_counting(particle, static_cast<Time>(gap * static_cast<double>(i)), steps);
            run.observe(features);
            series.resize(features.size());
            for (std::size_t f = 0; f < features.size(); ++f) series[f].push_back(features[f]);
            particle.list_pending(pending);
            for (const PendingEvent& event : pending) {
                if (event.kind == PendingEvent::Kind::aged)
                    longest_life = std::max(longest_life, mean_of(*event.law));
            }
        }
        std::size_t lag = 1;
        for (std::vector<double>& values : series) lag = std::max(lag, memory_lag(values));
        const double wanted = std::max({kLagsInWarmUp * gap * static_cast<double>(lag),
                                        std::min(kLeastWarmUpSteps, counted) * step_time,
                                        kLivesInWarmUp * longest_life * run.scale().ticks_per_unit()});
        const double most = gap * kSnapshots / 4;
        if (lag <= kLongestLag && wanted <= most) return {static_cast<Time>(wanted) + 1};
        if (4 * steps > kLongestTrialSteps * effort || counted < first_steps)
            return {static_cast<Time>(std::min(wanted, most)) + 1, lag <= kLongestLag && wanted <= 4 * most};
    }
}

}  // namespace tokenrace::core
