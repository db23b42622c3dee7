#include "analysis/statistics/stopping.hpp"

#include "analysis/statistics/estimates.hpp"
#include "analysis/statistics/sample_estimates.hpp"

namespace tokenrace::core {
namespace {

constexpr std::uint64_t kProbeRuns = 8;
constexpr std::uint64_t kHopelessFirings = 1'000'000;  // in one run
/// Fewer durations than this may agree by chance, and so look precise.
constexpr std::uint64_t kLeastDurations = 30;
constexpr std::uint64_t kMostFiringsWithoutHit = 50'000'000;

/// The least count, from `runs` on, at which precision is looked at. Each is an eighth above the last.
std::uint64_t next_look(const Stopping& stopping, std::uint64_t runs) {
    std::uint64_t look = std::max(stopping.min_runs, kProbeRuns);
    while (look < runs) look += look / 8;
    return look;
}

/// Looks begin before `min_runs`, since long runs may use up the firings first.
std::uint64_t next_sample_count(const Stopping& stopping, const Tally& tally) {
    constexpr std::uint64_t kFirstLook = 20;
    constexpr std::uint64_t kFiringsToStartRun = 8;
    if (tally.runs >= stopping.runs || stopping.precision <= 0) return std::max(tally.runs, stopping.runs);
    const Stopping looks{.min_runs = kFirstLook};
    if (tally.runs >= stopping.first_look && next_look(looks, tally.runs) == tally.runs) {
        const std::uint64_t most = stopping.max_firings > 0 ? stopping.max_firings : ~std::uint64_t{0};
        std::uint64_t allowed = 0;  // firings that the measures still call for
        for (std::size_t k = 0; k < SampleSums::measures_in(tally.totals); ++k) {
            const SampleSums sums(tally.totals, k);
            if (tally.runs >= stopping.min_runs && is_precise(sums, tally.runs, stopping.precision)) continue;
            const bool is_hopeful = has_hits(sums) || stopping.max_firings == 0;
            allowed = std::max(allowed, is_hopeful ? most : kMostFiringsWithoutHit);
        }
        if (tally.firings + kFiringsToStartRun * tally.runs >= allowed) return tally.runs;
    }
    return std::min(next_look(looks, std::max(tally.runs + 1, stopping.first_look)), stopping.runs);
}

}  // namespace

std::uint64_t next_run_count(const Stopping& stopping, const BatchTally& tally) {
    return next_run_count(stopping, tally.arms);
}

std::uint64_t next_run_count(const Stopping& stopping, std::span<const Tally> arms) {
    if (stopping.of_samples) return next_sample_count(stopping, arms.front());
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

void skip_early_looks(Stopping& stopping, double runs_expected, double firings) {
    double first = std::max(static_cast<double>(stopping.min_runs), runs_expected / 2);
    if (stopping.max_firings > 0) {
        const auto limit = static_cast<double>(std::min(stopping.max_firings, kMostFiringsWithoutHit));
        first = std::min(first, limit / std::max(firings, 1.0) / 2);
    }
    stopping.first_look = static_cast<std::uint64_t>(std::min(first, static_cast<double>(stopping.runs)));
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
