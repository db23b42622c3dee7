#include "sim/tuning/shop_tuner.hpp"

#include <bit>

#include "sim/stream.hpp"
#include "sim/tuning/evolution.hpp"
#include "sim/tuning/plan_starts.hpp"

namespace tokenrace::core {
namespace {

constexpr std::uint64_t kTuningStream = ~std::uint64_t{0} - 23;
constexpr TuningWork kFewestRuns = 40;
constexpr std::uint64_t kFewestRunsOfAContender = 2, kMostRunsOfAContender = 20'000;
constexpr double kRunsForALine = 30'000;
constexpr double kMostLines = 6;
constexpr double kFirstRate = 0.09, kLastRate = 0.015;

// Shares of the budget. The search gets what is left.
constexpr double kRulesShare = 0.03;
constexpr double kPlansShare = 0.10;
constexpr double kPlanShareWithoutLuck = 0.6;
constexpr double kRankingShare = 0.02;  // each time that the lines of search are compared
constexpr double kChoiceShare = 0.03;
constexpr double kJudgementShare = 0.03;

struct Contender {
    TunedPolicy policy;
    std::unique_ptr<Evolution> line;
    std::vector<RunCost> runs;
    double mean = 0;
};
using Contenders = std::vector<Contender>;

void add_contender(Contenders& to, TunedPolicy policy) {
    to.push_back({std::move(policy)});
}

void keep_best(Contenders& ranked, std::size_t count) {
    if (ranked.size() > count)
        ranked.erase(ranked.begin() + static_cast<std::ptrdiff_t>(count), ranked.end());
}

/// Whether the mean cost of `first` is lower by more than `errors` standard errors of the paired difference.
bool is_better(const Contender& first, const Contender& second, double errors) {
    const auto count = static_cast<double>(first.runs.size());
    const double gain = second.mean - first.mean;
    double squares = 0;
    for (std::size_t run = 0; run < first.runs.size(); ++run) {
        const double deviation = second.runs[run].cost - first.runs[run].cost - gain;
        squares += deviation * deviation;
    }
    return gain > errors * std::sqrt(squares / count / std::max(count - 1, 1.0));
}

DispatchRule usual_rule(const ShopTraits& traits) {
    if (traits.has_dates) return DispatchRule::atc;
    return traits.objective == Objective::flow ? DispatchRule::spt : DispatchRule::lrm;
}

class ShopTuner {
public:
    ShopTuner(const std::shared_ptr<const ShopTraits>& traits, const ShopTuningOptions& options)
        : traits_(traits),
          options_(options),
          budget_(options.budget.value_or(default_tuning_budget(*traits))),
          model_(traits, budget_ / kFewestRuns),
          pool_(model_),
          seed_(derive_seed(options.seed, kTuningStream)) {}

    /// Fits a policy, unless one is `given`.
    ShopTuning tune(const ShopPolicyFactory& given) {
        ShopTuning result{.best_rule = usual_rule(*traits_), .budget = budget_};
        const bool is_guarded = can_deadlock(*traits_->plant);
        result.is_too_long = !run_pilot(result.best_rule);
        if (result.is_too_long) {
            result.policy =
                is_guarded ? TunedPolicy(PolicyParameters(*traits_, result.best_rule)) : result.best_rule;
        } else {
            result.best_rule = best_rule();
            if (!given) result.policy = choose(finalists(), result.best_rule, is_guarded);
            const std::uint64_t seed = fresh_seed(), runs = runs_for(share(kJudgementShare) / 2);
            result.of_policy = paid_runs(given ? given : tuned_policies(traits_, result.policy), seed, runs);
            result.of_rule = paid_runs(rule_policies(traits_->shop, result.best_rule), seed, runs);
        }
        result.candidates = candidates_;
        result.work = spent_;
        return result;
    }

private:
    [[nodiscard]] TuningWork share(double part) const {
        return static_cast<TuningWork>(part * static_cast<double>(budget_));
    }
    [[nodiscard]] std::uint64_t fresh_seed() { return derive_seed(seed_, seeds_used_++); }

    void show(TuningWork spent) {
        shown_ = std::clamp(static_cast<double>(spent) / static_cast<double>(budget_), shown_, 1.0);
        if (options_.on_progress) options_.on_progress(shown_);
    }
    void spend(TuningWork work) { show(spent_ += work); }

    /// Learns the work of a run. False if that is more than the budget allows.
    bool run_pilot(DispatchRule rule) {
        const std::vector<RunCost> runs =
            costs_of(model_, tuned_policies(traits_, PolicyParameters(*traits_, rule)), fresh_seed(), 0, 2);
        work_of_run_ = (runs[0].work + runs[1].work) / 2;
        spend(2 * work_of_run_);
        model_.run_options.max_firings =
            std::min(model_.run_options.max_firings, std::max<TuningWork>(100 * work_of_run_, 1'000'000));
        return work_of_run_ < budget_ / kFewestRuns;
    }

    [[nodiscard]] std::uint64_t runs_for(TuningWork work) const {
        return traits_->is_random
                   ? std::clamp(work / work_of_run_, kFewestRunsOfAContender, kMostRunsOfAContender)
                   : 1;
    }

    std::vector<RunCost> paid_runs(const ShopPolicyFactory& policies, std::uint64_t seed,
                                   std::uint64_t count) {
        std::vector<RunCost> runs = costs_of(model_, policies, seed, 0, count);
        TuningWork used = 0;
        for (const RunCost& run : runs) used += run.work;
        spend(used);
        return runs;
    }

    /// On the same luck, which nothing has met before.
    void try_out(Contenders& contenders, TuningWork work) {
        const std::uint64_t seed = fresh_seed(), runs = runs_for(work / contenders.size());
        for (Contender& contender : contenders) {
            contender.runs = paid_runs(tuned_policies(traits_, contender.policy), seed, runs);
            contender.mean = 0;
            for (const RunCost& run : contender.runs) contender.mean += run.cost / static_cast<double>(runs);
        }
    }

    void rank(Contenders& contenders, TuningWork work, std::size_t kept) {
        if (contenders.size() > 1) try_out(contenders, work);
        std::ranges::stable_sort(contenders, {}, &Contender::mean);
        keep_best(contenders, kept);
    }

    DispatchRule best_rule() {
        Contenders rules;
        for (std::size_t rule = 0; rule < kDispatchRuleNames.size(); ++rule)
            add_contender(rules, static_cast<DispatchRule>(rule));
        candidates_ += rules.size();
        rank(rules, share(kRulesShare / 2), 3);
        rank(rules, share(kRulesShare / 2), 1);
        return std::get<DispatchRule>(rules.front().policy);
    }

    /// The best imitations of rules, which may wait and which avoid deadlock.
    Contenders rule_starts(std::size_t count) {
        using enum DispatchRule;
        Contenders starts;
        for (const DispatchRule rule : {lrm, atc, spt, mod, edd}) {
            if (!traits_->has_dates && (rule == mod || rule == edd)) continue;
            PolicyParameters parameters(*traits_, rule);
            add_contender(starts, parameters);
            if (!traits_->has_repeats) continue;
            parameters[Weight::progress] = 1;
            add_contender(starts, parameters);
        }
        candidates_ += starts.size();
        rank(starts, share(kRankingShare / 2), count);
        return starts;
    }

    /// Each plan as loosely or firmly as suits it.
    Contenders plan_starts(const std::vector<ShopPlan>& plans, std::size_t count) {
        Contenders starts;
        for (const ShopPlan& plan : plans) {
            for (const Adherence adherence : {Adherence::loose, Adherence::firm})
                add_contender(starts, parameters_of(*traits_, plan, adherence));
        }
        candidates_ += starts.size();
        if (!starts.empty()) try_out(starts, share(kRankingShare));
        Contenders better;
        for (std::size_t at = 0; at < starts.size(); at += 2)
            better.push_back(std::move(starts[starts[at + 1].mean < starts[at].mean ? at + 1 : at]));
        std::ranges::stable_sort(better, {}, &Contender::mean);
        keep_best(better, count);
        return better;
    }

    Contenders finalists() {
        const auto affordable_runs = budget_ / work_of_run_;
        const auto lines = static_cast<std::size_t>(
            std::clamp<double>(static_cast<double>(affordable_runs) / kRunsForALine, 2, kMostLines));
        const TuningWork planning = share(traits_->is_random ? kPlansShare : kPlanShareWithoutLuck);
        const std::vector<ShopPlan> plans = starting_plans(
            *traits_, traits_->is_random ? lines / 2 * 2 : 1, planning, fresh_seed(), [&](double done) {
                show(spent_ + static_cast<TuningWork>(done * static_cast<double>(planning)));
            });
        spend(plans.empty() ? 0 : planning);
        Contenders exact;
        for (const ShopPlan& plan : plans) {
            add_contender(exact, parameters_of(*traits_, plan, Adherence::strict));
            add_contender(exact, order_of(plan));
        }
        candidates_ += exact.size();
        rank(exact, share(kRankingShare / 2), 1);
        if (!traits_->is_random && !exact.empty() &&
            exact[0].runs[0].value <= plans[0].value * traits_->shop.scale.ticks_per_unit() * (1 + 1e-9) &&
            !exact[0].runs[0].has_failed)
            return exact;  // without luck, a search of policies is no match for that of plans

        Contenders starts = plan_starts(plans, lines - 1);
        std::ranges::move(rule_starts(std::min<std::size_t>(lines - starts.size(), 3)),
                          std::back_inserter(starts));
        Contenders found = search(std::move(starts));
        std::ranges::move(exact, std::back_inserter(found));
        return found;
    }

    /// Successive halving: all the lines get a little work, and the better half go on.
    Contenders search(Contenders lines) {
        for (Contender& contender : lines) {
            const auto& start = std::get<PolicyParameters>(contender.policy);
            contender.line =
                std::make_unique<Evolution>(start, sample_spreads(*traits_, start), fresh_seed());
        }
        const auto rounds = static_cast<std::size_t>(std::bit_width(lines.size() - 1)) + 1;
        const TuningWork reserved =
            spent_ + share(kChoiceShare + kJudgementShare + kRankingShare * static_cast<double>(rounds - 1));
        const TuningWork work = budget_ > reserved ? budget_ - reserved : 0;
        const auto rate = [&](std::size_t round) {
            return static_cast<float>(kFirstRate + (kLastRate - kFirstRate) * static_cast<double>(round) /
                                                       static_cast<double>(rounds));
        };
        for (std::size_t round = 0; round < rounds; ++round) {
            for (Contender& contender : lines) {
                const TuningWork own = work / rounds / lines.size();
                if (own < Evolution::kRunsInAGeneration * work_of_run_) continue;
                const std::uint64_t before = contender.line->runs();
                contender.line->advance(pool_, own, rate(round), rate(round + 1),
                                        [&](TuningWork used) { spend(used); });
                contender.policy = contender.line->result();
                candidates_ += contender.line->runs() - before;
            }
            rank(lines, share(kRankingShare), (lines.size() + 1) / 2);
        }
        return lines;
    }

    /// The rule stands unless it is beaten. Where it might deadlock, it must itself win clearly.
    TunedPolicy choose(Contenders contenders, DispatchRule rule, bool is_guarded) {
        constexpr double kErrorsToBeatTheRule = 2;
        add_contender(contenders, rule);
        try_out(contenders, share(kChoiceShare));
        const Contender& plain = contenders.back();
        const Contender& best =
            *std::ranges::min_element(contenders.begin(), contenders.end() - 1, {}, &Contender::mean);
        const bool is_taken = is_guarded
                                  ? !is_better(plain, best, 2)
                                  : is_better(best, plain, traits_->is_random ? kErrorsToBeatTheRule : 0);
        return is_taken ? best.policy : plain.policy;
    }

    std::shared_ptr<const ShopTraits> traits_;
    const ShopTuningOptions& options_;
    TuningWork budget_;
    CostModel model_;
    TrialPool pool_;
    std::uint64_t seed_, seeds_used_ = 0;
    TuningWork spent_ = 0, work_of_run_ = 1;
    std::uint64_t candidates_ = 0;
    double shown_ = 0;
};

}  // namespace

TuningWork default_tuning_budget(const ShopTraits& traits) {
    constexpr double kMostMillions = 400;
    // Executions make runs longer but add no parameters, so only the first few count.
    const auto ways = static_cast<double>(traits.ways.size());
    const double size = traits.plant->has_endless_jobs ? 8 * ways : std::min(traits.operations, 8 * ways);
    const double millions = std::min({size * size / 110, 0.9 * size, 150 + size / 4, kMostMillions});
    const double for_runs =
        std::min(traits.operations / 100, kMostMillions);  // so that long runs can be compared at all
    return static_cast<TuningWork>(
        1e6 * std::max({millions, for_runs, traits.plant->has_endless_jobs ? 40.0 : 1.0}));
}

ShopTuning tune_shop(const std::shared_ptr<const ShopTraits>& traits, const ShopTuningOptions& options) {
    return ShopTuner(traits, options).tune(nullptr);
}

ShopTuning judge_shop_policy(const std::shared_ptr<const ShopTraits>& traits,
                             const ShopPolicyFactory& policies, const ShopTuningOptions& options) {
    return ShopTuner(traits, options).tune(policies);
}

}  // namespace tokenrace::core
