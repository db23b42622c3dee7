#include "analysis/questions/advice.hpp"

#include "analysis/questions/controllers.hpp"
#include "analysis/statistics/estimates.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/options/commands.hpp"
#include "io/output/numbers.hpp"
#include "sim/net/net_run.hpp"

namespace tokenrace::core {
namespace {

constexpr double kAdviceSeconds = 1.5;
/// Once one pair of runs has been done in time, and until there are enough.
constexpr double kLongestAdviceSeconds = 4;
constexpr std::uint64_t kAdviceStream = ~std::uint64_t{0} - 13;
constexpr std::uint64_t kLeastAdviceRuns = 4;
constexpr std::uint64_t kMostAdviceRuns = 64;
/// The pilot does at most one run for this many that were asked for.
constexpr std::uint64_t kRunsForAdviceRun = 8;
/// A gain is clear when it is this share of the duration, and this many times the half-width of its interval.
constexpr double kClearGain = 0.02;
constexpr double kClearHalfWidths = 2;

struct TimedRun {
    NetRun run;
    double seconds = 0;

    /// The duration of run `number`; nothing when it misses the goal within `firings` and the pilot's time.
    std::optional<double> duration(std::uint64_t seed, std::uint64_t number, std::uint64_t firings,
                                   const Stopwatch& pilot, double most_seconds) {
        const Stopwatch watch;
        run.start(seed, number);
        while (run.step(kNever) && run.firings() < firings &&
               (run.firings() % 8 != 0 || pilot.seconds() < most_seconds)) {
        }
        seconds += watch.seconds();
        return run.outcome() == Outcome::reached ? std::optional(run.scale().units(run.now())) : std::nullopt;
    }
};

std::string race_against_mpc(const Net& net, const ControllerFactory& controller,
                             const SimulationOptions& options) {
    const std::uint64_t most =
        std::min(kMostAdviceRuns, (options.precision ? kDefaultMinRuns : options.runs) / kRunsForAdviceRun);
    if (most < kLeastAdviceRuns) return "";
    require_simulable_laws(net);
    RunOptions limits{.memory = memory_of(options)};
    limits.max_firings = options.max_firings.value_or(limits.max_firings);
    const std::uint64_t seed = derive_seed(options.seed, kAdviceStream);
    TimedRun race{{net, nullptr, limits}};
    TimedRun mpc{{net, controller(), limits}};

    const Stopwatch pilot;
    std::vector<double> gains;
    double total = 0;
    for (std::uint64_t number = 0; number < most; ++number) {
        const double allowed =
            number > 0 && number < 2 * kLeastAdviceRuns ? kLongestAdviceSeconds : kAdviceSeconds;
        const std::optional<double> steered = mpc.duration(seed, number, limits.max_firings, pilot, allowed);
        const std::optional<double> raced =
            steered ? race.duration(seed, number, 10 * mpc.run.firings() + 1000, pilot, allowed)
                    : std::nullopt;
        if (pilot.seconds() >= allowed) break;
        if (!raced) return "";
        gains.push_back(*steered - *raced);
        total += *steered;
        if (gains.size() >= 2 * kLeastAdviceRuns && mean_of(gains).value <= 0) return "";
    }
    if (gains.size() < kLeastAdviceRuns) return "";
    const Interval gain = mean_of(gains);
    const double mean = total / static_cast<double>(gains.size());
    if (gain.value <= kClearGain * mean || gain.value < kClearHalfWidths * gain.half_width()) return "";
    return fmt::format(
        "in {}, race did better than mpc, the default: a mean of {:.4g} against {:.4g}{}. Try --controller "
        "race, "
        "or --controller tuned, which is fitted to improve on it",
        count_text(gains.size(), "paired trial run"), mean - gain.value, mean,
        mpc.seconds > std::max(10 * race.seconds, 0.01) ? ", in far less computing time" : "");
}

}  // namespace

std::string advice_against_mpc(const Problem& problem, const ControllerFactory& mpc,
                               const SimulationOptions& options) {
    try {
        return race_against_mpc(*problem.net, mpc, options);
    } catch (const NoAnswer&) {
        return "";  // the simulation will say it
    } catch (const InputError&) {
        return "";
    }
}

}  // namespace tokenrace::core
