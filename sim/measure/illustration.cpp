#include "sim/measure/illustration.hpp"

#include "engine/support/interrupt.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {
namespace {

/// In firings, and signals read.
constexpr std::uint64_t kIllustrationWork = 3'000'000;

/// Calls `visit(read)` for one run after another, where `read(until)` advances it and gives its readings.
template <class Visit>
void for_first_runs(const Probe& probe, std::uint64_t most_runs, Visit visit) {
    constexpr std::uint64_t kLeastRuns = 4;
    const std::unique_ptr<Gauge> gauge = probe.plant.make(probe.max_firings);
    std::vector<Sample> readings(probe.plant.signals.size());
    std::uint64_t work = 0;
    for (std::uint64_t run = 0; run < most_runs && (run < kLeastRuns || work < kIllustrationWork); ++run) {
        throw_if_interrupted();
        gauge->start(probe.seed, run);
        visit([&](Time until) -> std::span<const Sample> {
            gauge->advance(until, readings);
            work += 1 + readings.size() / 16;
            return readings;
        });
        work += gauge->run().result().firings;
    }
}

}  // namespace

std::vector<std::vector<std::vector<double>>> sample_courses(const Probe& probe, Time end,
                                                             std::size_t spans) {
    constexpr std::uint64_t kMostRuns = 1000;
    std::vector courses(probe.signals.size(), std::vector<std::vector<double>>(spans));
    for_first_runs(probe, kMostRuns, [&](auto read) {
        for (std::size_t i = 0; i < spans; ++i) {
            const auto readings = read(end / static_cast<Time>(spans) * static_cast<Time>(i + 1));
            for (std::size_t k = 0; k < courses.size(); ++k) {
                const Sample& reading = readings[probe.signals[k]];
                if (reading.base > 0 && std::isfinite(reading.amount))
                    courses[k][i].push_back(reading.amount / reading.base);
            }
        }
    });
    return courses;
}

std::vector<std::vector<double>> sample_levels(const Probe& probe, Window window, std::size_t highest) {
    constexpr Time kLooksInRun = 1000;
    constexpr std::uint64_t kMostLooks = 100'000;
    const Time looks = std::clamp<Time>(window.length / 2, 1, kLooksInRun);
    const Time gap = window.length / looks;
    std::vector<std::vector<double>> shares(probe.signals.size());
    std::uint64_t taken = 0;
    for_first_runs(probe, kMostLooks / looks, [&](auto read) {
        for (Time look = 0; look < looks; ++look, ++taken) {
            // Looks at equal intervals could keep step with a plant that repeats itself.
            const Time at = window.warm_up + look * gap +
                            (gap > 0 ? static_cast<Time>(derive_seed(probe.seed, taken) % gap) : 0);
            read(at);
            const auto readings = read(at + 1);
            for (std::size_t k = 0; k < shares.size(); ++k) {
                const std::size_t level =
                    std::min<std::size_t>(std::llround(readings[probe.signals[k]].amount), highest);
                shares[k].resize(std::max(shares[k].size(), level + 1), 0);
                ++shares[k][level];
            }
        }
    });
    for (std::vector<double>& levels : shares) {
        for (double& share : levels) share /= static_cast<double>(taken);
    }
    return shares;
}

}  // namespace tokenrace::core
