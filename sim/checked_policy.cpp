#include "sim/checked_policy.hpp"

#include <cmath>

#include "engine/support/interrupt.hpp"
#include "sim/simulator.hpp"

namespace tokenrace::core {
namespace {

constexpr std::uint64_t kSeedOfCheck = 0xC4EC'0F70'11C1'E500;
constexpr std::uint64_t kMostCheckRuns = 10'000;
constexpr std::uint64_t kMostCheckFirings = 1'000'000;
/// -log of the chance that a true claim fails one test.
constexpr double kSurprise = 14;
/// Fewer durations say too little about their spread.
constexpr std::uint64_t kFewestDurations = 30;
constexpr double kRoundingOfTicks = 1e-6;

/// Chernoff's bound, for the probability within the policy's error that is nearest to the share seen.
bool fits_probability(const PolicyCheck& check, const OptimalPolicy& policy) {
    const auto runs = static_cast<double>(check.runs - check.unfinished);
    if (runs == 0) return true;
    const double share = static_cast<double>(check.reached) / runs;
    const double error = policy.goal_probability == 1 ? 0 : policy.goal_probability_error;
    const double claim = std::clamp(share, policy.goal_probability - error - policy.chance_of_leaving,
                                    policy.goal_probability + error);
    const auto divergence = [](double seen, double claimed) {
        return seen > 0 ? seen * std::log(seen / claimed) : 0;
    };
    return runs * (divergence(share, claim) + divergence(1 - share, 1 - claim)) <= kSurprise;
}

// The policy's own deviation covers the rare long runs that a sample may lack.
bool fits_bounds(const PolicyCheck& check, double squares, const OptimalPolicy& policy) {
    if (check.reached < kFewestDurations) return true;
    const auto count = static_cast<double>(check.reached);
    const double deviation = std::max(std::sqrt(squares / count), policy.deviation);
    const double slack = std::sqrt(2 * kSurprise / count) * deviation + kRoundingOfTicks * check.mean;
    return check.mean >= policy.lower - slack && check.mean <= policy.upper + slack;
}

}  // namespace

PolicyCheck check_policy(const std::shared_ptr<const Net>& net, const OptimalPolicy& policy,
                         const ControllerFactory& stand_in, Memory memory) {
    const auto simulator =
        simulators_for(net, [&] { return make_optimal_controller(*net, policy, stand_in()); },
                       {.seed = kSeedOfCheck, .memory = memory, .max_firings = kMostCheckFirings})();
    PolicyCheck check;
    double squares = 0;  // of the distances from the mean
    for (std::uint64_t firings = 0; check.runs < kMostCheckRuns && firings < kMostCheckFirings;
         ++check.runs) {
        throw_if_interrupted();
        RunResult run;
        simulator->run(check.runs, {&run, 1});
        firings += run.firings;
        check.unfinished += run.outcome == Outcome::cut_off && run.firings >= kMostCheckFirings ? 1 : 0;
        if (run.outcome != Outcome::reached) continue;
        const double distance = net->scale().units(run.duration) - check.mean;
        check.mean += distance / static_cast<double>(++check.reached);
        squares += distance * (net->scale().units(run.duration) - check.mean);
    }
    check.agrees = fits_probability(check, policy) && fits_bounds(check, squares, policy) &&
                   (check.unfinished == 0 || policy.step == 0);
    return check;
}

CheckedPolicy solve_and_check(const std::shared_ptr<const Net>& net, OptimalOptions options,
                              const ControllerFactory& stand_in) {
    const auto attempt = [&] {
        CheckedPolicy result{solve_optimal(*net, options)};
        result.check = check_policy(net, result.policy, stand_in, options.memory);
        return result;
    };
    CheckedPolicy result = attempt();
    if (!result.check.agrees && result.policy.step > 0 && !result.policy.has_regions) {
        options.prefers_regions = true;
        result = {};
        result = attempt();
    }
    if (result.check.agrees) return result;
    result.policy.goal_is_certain = false;
    result.policy.lower = result.policy.floor;
    result.policy.upper = std::numeric_limits<double>::infinity();
    return result;
}

}  // namespace tokenrace::core
