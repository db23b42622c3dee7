#include "sim/priorities/fit.hpp"

#include <deque>
#include <numeric>

#include "engine/support/interrupt.hpp"
#include "engine/support/parallel.hpp"
#include "sim/priorities/policy_trial.hpp"
#include "sim/rollout/futures.hpp"

namespace tokenrace::core {
namespace {

/// A run that misses the goal counts as this many runs of the race.
constexpr double kMissInRuns = 100;
/// A run is cut off at this many times the longest of the pilot.
constexpr std::uint64_t kLongestTrial = 10;
constexpr std::uint64_t kLeastTrialFirings = 1000;
constexpr std::size_t kCandidatesInRound = 12;
/// The sample starts small, which finds the large gains cheaply, and doubles whenever the search stalls.
constexpr std::size_t kFirstSample = 16;
constexpr std::size_t kLargestSample = 2048;
/// In standard errors: the lead that a candidate needs on the sample, and the result over the race.
constexpr double kErrorsToLead = 1.5;
constexpr double kErrorsToBeatRace = 2;
/// Of the budget: what each of the last selection and the judgement may take.
constexpr double kShareOfJudging = 0.05;
constexpr std::size_t kWatchedRuns = 4;
constexpr std::size_t kMostSeenChoices = 64;
constexpr std::size_t kMostSeenTokens = 1 << 20;

PriorityPolicy policy_in_order(std::span<const TransitionId> moves, bool yields) {
    PriorityPolicy policy;
    for (const TransitionId t : moves) policy.push_back({t, yields});
    return policy;
}

/// The order of declaration, its reverse, which tends to empty the plant first, and the plan's.
std::vector<PriorityPolicy> starting_policies(const Net& net, const Schedule& plan) {
    std::vector<PriorityPolicy> policies;
    std::vector<TransitionId> moves(net.moves().begin(), net.moves().end());
    const auto add = [&](auto key) {
        std::ranges::stable_sort(moves, {}, key);
        for (const bool yields : {false, true}) policies.push_back(policy_in_order(moves, yields));
    };
    const auto rank = [&](TransitionId t) { return -std::int64_t{net.model().transitions[t].priority}; };
    add(rank);
    std::ranges::reverse(moves);
    add(rank);
    if (plan.empty()) return policies;
    std::vector<std::size_t> turns(net.transition_count(), plan.size());
    for (std::size_t step = plan.size(); step-- > 0;) turns[plan[step].transition] = step;
    add([&](TransitionId t) { return turns[t]; });
    for (const bool yields : {false, true}) {
        for (MoveRule& rule : policies.emplace_back(policy_in_order(moves, yields))) {
            if (turns[rule.move] == plan.size()) rule.holds.emplace_back();
        }
    }
    return policies;
}

class PrioritySearch {
public:
    PrioritySearch(const Net& net, const PriorityFitOptions& options)
        : net_(net), options_(options), stream_(options.seed, 0), is_random_(!net.uncontrollables().empty()) {
        const Pilot pilot =
            pilot_runs(net, {}, options.memory, next_seed(), kLeastTrialFirings + options.budget / 256);
        double length = std::max(pilot.duration, net.scale().units(makespan(options.plan)));
        for (const TransitionId t : net.present()) length = std::max(length, net.scale().units(net.delay(t)));
        RunOptions run{.memory = options.memory};
        run.max_firings =
            std::max(kLeastTrialFirings,
                     kLongestTrial * std::max<std::uint64_t>(pilot.most_firings, options.plan.size()));
        if (pilot.reached == 0 && options.plan.empty()) run.max_firings += options.budget / 4096;
        while (trials_.size() < kCandidatesInRound)
            trials_.emplace_back(net, run, kMissInRuns * (length > 0 ? length : 1));
    }

    PriorityFit run() {
        choose_start();
        const auto limit = static_cast<double>(options_.budget) * (1 - 2 * kShareOfJudging);
        const std::size_t patience =
            4 + std::min<std::size_t>(net_.moves().size(), 200) * (is_random_ ? 1 : 16);
        for (std::size_t stalled = 0; !seen_.empty() && static_cast<double>(work()) < limit;) {
            throw_if_interrupted();
            if (options_.on_progress) options_.on_progress(static_cast<double>(work()) / limit);
            stalled = improve() ? 0 : stalled + 1;
            if (stalled < patience) continue;
            if (!is_random_ || costs_.size() == kLargestSample) break;
            stalled = 0;
            adopt(best_, next_seed(), 2 * costs_.size());
        }
        return judged();
    }

private:
    struct Challenger {
        PriorityPolicy policy;
        double excess = 0;
        bool leads = false;
    };

    std::uint64_t next_seed() { return derive_seed(options_.seed, ++samples_); }
    [[nodiscard]] std::uint64_t work() const {
        return std::accumulate(
            trials_.begin(), trials_.end(), std::uint64_t{0},
            [](std::uint64_t sum, const PolicyTrial& trial) { return sum + trial.work(); });
    }

    /// `figure(trial, number)` for each of `count` runs under `policy`.
    template <class Figure>
    auto sample(const PriorityPolicy& policy, std::size_t count, Figure figure) {
        std::vector<decltype(figure(trials_.front(), 0))> figures(count);
        const std::size_t parts = std::min(count, trials_.size());
        side_by_side(parts, [&](std::size_t part) {
            trials_[part].follow(policy);
            for (std::size_t i = part; i < count; i += parts) figures[i] = figure(trials_[part], i);
        });
        return figures;
    }
    std::vector<double> costs_of(const PriorityPolicy& policy, std::uint64_t seed, std::size_t count) {
        return sample(policy, count, [&](PolicyTrial& trial, std::size_t i) { return trial.cost(seed, i); });
    }
    static PairedCosts paired(std::span<const double> costs, std::span<const double> others) {
        PairedCosts excess;
        for (std::size_t i = 0; i < costs.size(); ++i) excess.add(costs[i] - others[i]);
        return excess;
    }

    void choose_start() {
        const std::uint64_t seed = next_seed();
        const std::size_t count = is_random_ ? kFirstSample : 1;
        double least = std::numeric_limits<double>::infinity();
        for (PriorityPolicy& policy : starting_policies(net_, options_.plan)) {
            const std::vector<double> costs = costs_of(policy, seed, count);
            const double total = std::accumulate(costs.begin(), costs.end(), 0.0);
            ++fit_.candidates;
            if (total < least) best_ = std::move(policy);
            least = std::min(least, total);
        }
        adopt(best_, next_seed(), count);
    }

    /// Makes `policy` the one to beat, on a sample of its own.
    void adopt(PriorityPolicy policy, std::uint64_t seed, std::size_t count) {
        const std::uint64_t before = work();
        costs_ = costs_of(policy, seed, count);
        work_of_run_ = static_cast<double>(work() - before) / static_cast<double>(count);
        best_ = std::move(policy);
        seed_ = seed;
        watch_best();
    }

    /// The worst run has most to teach.
    void watch_best() {
        const std::size_t count =
            std::clamp<std::size_t>(kMostSeenTokens / (1 + net_.place_count()), 1, kMostSeenChoices);
        PolicyTrial& trial = trials_.front();
        seen_.clear();
        trial.follow(best_);
        trial.watch(seed_, std::ranges::max_element(costs_) - costs_.begin(), count, seen_);
        for (std::size_t i = 1; i < std::min(kWatchedRuns, costs_.size()); ++i)
            trial.watch(seed_, i, count, seen_);
    }

    /// Stops as soon as the challenger lags, or has made no difference in a fair part of the sample.
    void race_against_best(PolicyTrial& trial, Challenger& challenger) const {
        if (challenger.policy == best_) return;
        const std::size_t own = complexity_of(challenger.policy), other = complexity_of(best_);
        trial.follow(challenger.policy);
        PairedCosts excess;
        for (std::size_t done = 1; done <= costs_.size(); ++done) {
            excess.add(trial.cost(seed_, done - 1) - costs_[done - 1]);
            if (done < 4 || !std::has_single_bit(done)) continue;
            const double share = static_cast<double>(done) / static_cast<double>(costs_.size());
            if (excess.mean() > (share < 0.25 ? excess.error() : 0)) return;
            if (excess.are_all_equal() && share >= 0.125 && own >= other) return;
        }
        challenger.excess = excess.mean();
        // With nothing random a step aside costs little, and may lead out of a hollow.
        challenger.leads = excess.mean() < -kErrorsToLead * excess.error() ||
                           (excess.mean() <= 0 && (own < other || (own == other && !is_random_)));
    }

    /// One round. Its winner must do as well on a new sample, as the best of several has had luck on this
    /// one.
    bool improve() {
        std::vector<Challenger> round(kCandidatesInRound, {best_});
        for (Challenger& challenger : round) {
            for (bool goes_on = true; goes_on; goes_on = stream_.uniform() < 0.25)
                vary_policy(net_, seen_[stream_() % seen_.size()], stream_, challenger.policy);
        }
        fit_.candidates += round.size();
        side_by_side(round.size(), [&](std::size_t i) { race_against_best(trials_[i], round[i]); });
        std::erase_if(round, [](const Challenger& challenger) { return !challenger.leads; });
        if (round.empty()) return false;
        Challenger& winner = *std::ranges::min_element(round, {}, &Challenger::excess);
        seed_ = next_seed();
        std::vector<double> costs = costs_of(winner.policy, seed_, costs_.size());
        costs_ = costs_of(best_, seed_, costs.size());
        const double excess = paired(costs, costs_).mean();
        if (excess <= 0) {
            best_ = std::move(winner.policy);
            costs_ = std::move(costs);
        }
        watch_best();
        return excess < 0;
    }

    PriorityFit judged() {
        const double affordable = kShareOfJudging * static_cast<double>(options_.budget) / (2 * work_of_run_);
        const auto count =
            static_cast<std::size_t>(std::clamp<double>(affordable, kFirstSample, kLargestSample));
        const std::uint64_t selecting = next_seed(), judging = next_seed();
        const std::vector<double> own = costs_of(best_, selecting, count);
        const PairedCosts excess = paired(own, costs_of({}, selecting, count));
        if (excess.mean() < -kErrorsToBeatRace * excess.error()) fit_.policy = best_;
        const auto result = [&](PolicyTrial& trial, std::size_t i) { return trial.run(judging, i); };
        fit_.race_runs = sample({}, count, result);
        fit_.fitted_runs = fit_.policy.empty() ? fit_.race_runs : sample(best_, count, result);
        fit_.work = work();
        return std::move(fit_);
    }

    const Net& net_;
    const PriorityFitOptions& options_;
    Stream stream_;
    bool is_random_;
    std::uint64_t samples_ = 0;
    std::deque<PolicyTrial> trials_;
    PriorityFit fit_;

    PriorityPolicy best_;
    std::uint64_t seed_ = 0;     // of the sample
    std::vector<double> costs_;  // of `best_` on it
    double work_of_run_ = 1;
    std::vector<SeenChoice> seen_;
};

}  // namespace

PriorityFit fit_priorities(const Net& net, const PriorityFitOptions& options) {
    return PrioritySearch(net, options).run();
}

}  // namespace tokenrace::core
