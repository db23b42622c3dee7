#include "analysis/statistics/stopping.hpp"

#include "analysis/statistics/estimates.hpp"

namespace tokenrace::core {
namespace {

constexpr std::uint64_t kProbeRuns = 8;
constexpr std::uint64_t kHopelessFirings = 1'000'000;  // in one run
/// Fewer durations than this may agree by chance, and so look precise.
constexpr std::uint64_t kLeastDurations = 30;

/// The least count, from `runs` on, at which precision is looked at. Each is an eighth above the last.
std::uint64_t next_look(const Stopping& stopping, std::uint64_t runs) {
    std::uint64_t look = std::max(stopping.min_runs, kProbeRuns);
    while (look < runs) look += look / 8;
    return look;
}

}  // namespace

std::uint64_t next_run_count(const Stopping& stopping, const BatchTally& tally) {
    return next_run_count(stopping, tally.arms);
}

std::uint64_t next_run_count(const Stopping& stopping, std::span<const Tally> arms) {
    const std::uint64_t runs = arms.empty() ? 0 : arms.front().runs;
    if (runs >= stopping.runs || std::ranges::any_of(arms, is_hopeless)) return runs;
    if (runs < kProbeRuns) return std::min(kProbeRuns, stopping.runs);
    if (stopping.precision <= 0) return stopping.runs;
    const auto is_settled = [&](const Tally& arm) {
        return arm.durations.count == 0 || is_precise(arm, stopping.precision);
    };
    if (next_look(stopping, runs) == runs && std::ranges::all_of(arms, is_settled)) return runs;
    return std::min(next_look(stopping, runs + 1), stopping.runs);
}

bool is_hopeless(const Tally& tally) {
    return tally.runs == kProbeRuns && tally.count(Outcome::cut_off) == kProbeRuns &&
           tally.firings >= kProbeRuns * kHopelessFirings;
}

bool is_precise(const Tally& tally, double precision) {
    if (tally.durations.count < kLeastDurations) return false;
    const Interval mean = mean_of(tally.durations, {});
    return mean.half_width() <= precision * mean.value;
}

}  // namespace tokenrace::core
