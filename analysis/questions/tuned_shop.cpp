#include "analysis/questions/tuned_shop.hpp"

#include <fmt/format.h>

#include "analysis/statistics/estimates.hpp"
#include "engine/shop/description.hpp"
#include "io/formats/shop_policy_file.hpp"
#include "io/output/numbers.hpp"
#include "io/plant/shop_identity.hpp"
#include "io/text/files.hpp"
#include "sim/tuning/adaptation.hpp"
#include "sim/tuning/shop_rollout.hpp"
#include "sim/tuning/shop_tuner.hpp"

namespace tokenrace::core {
namespace {

ControllerReport::Tuned report_of(const ShopTraits& traits, const ShopTuning& tuning) {
    const auto* rule = std::get_if<DispatchRule>(&tuning.policy);
    ControllerReport::Tuned report{
        .baseline = std::string(kDispatchRuleNames.at(static_cast<std::size_t>(tuning.best_rule))),
        .is_baseline = rule != nullptr && *rule == tuning.best_rule,
        .runs = tuning.of_rule.size(),
        .candidates = tuning.candidates,
        .work = tuning.work,
        .budget = tuning.budget};
    const double ticks = traits.shop.scale.ticks_per_unit();
    std::vector<double> gains;
    double total = 0;
    for (std::size_t run = 0; run < tuning.of_rule.size(); ++run) {
        const RunCost &own = tuning.of_policy[run], &usual = tuning.of_rule[run];
        report.misses += own.has_failed ? 1 : 0;
        report.baseline_misses += usual.has_failed ? 1 : 0;
        if (own.has_failed || usual.has_failed) continue;
        gains.push_back((usual.value - own.value) / ticks);
        total += usual.value / ticks;
    }
    if (gains.empty()) return report;
    report.baseline_mean = total / static_cast<double>(gains.size());
    report.gain = traits.is_random ? mean_of(gains) : Interval{gains[0], gains[0], gains[0]};
    return report;
}

/// A policy that was fitted to something else is set against the rules again.
void warn_of_other_shop(const Problem& problem, const StoredShopPolicy& stored, const ShopSetup& setup,
                        const ShopTuningOptions& options) {
    const std::string_view objective = kObjectiveNames.at(static_cast<std::size_t>(stored.traits->objective));
    const bool is_other_objective = stored.traits->objective != setup.run.objective;
    if (stored.unknown > 0) {
        problem.warn(
            fmt::format("the policy does not know {} of this shop, and ranks such work like the known work "
                        "that is as urgent",
                        count_text(stored.unknown, "operation")));
    }
    if (!is_other_objective && stored.shop == shop_identity(*problem.shop)) return;
    const auto traits = std::make_shared<const ShopTraits>(setup.plant, setup.run.objective);
    const ControllerReport::Tuned report =
        report_of(*traits, judge_shop_policy(traits, setup.policies, options));
    std::string warning = is_other_objective
                              ? fmt::format("the policy was fitted to another objective, {}", objective)
                              : "the shop has changed since the policy was fitted";
    if (report.misses > 0) {
        warning += fmt::format(". Here it misses the goal in {} of {}", count_text(report.misses),
                               count_text(report.runs, "trial run"));
    } else if (const std::optional<Interval>& gain = report.gain) {
        warning += gain->high < 0 ? fmt::format(". Here it does worse than {}, by {}", report.baseline,
                                                interval_text(-gain->value, -gain->high, -gain->low))
                                  : fmt::format(". Here it gains {} on the {} of {}",
                                                interval_text(gain->value, gain->low, gain->high),
                                                number_text(report.baseline_mean), report.baseline);
    }
    problem.warn(warning + ". Leave out --policy to fit a new one");
}

}  // namespace

void add_tuned_policy(const Problem& problem, const SimulationOptions& options, ShopSetup& setup) {
    const ControllerOptions& own = options.controller;
    ShopTuningOptions tuning{own.tuning_budget, options.seed};
    StoredShopPolicy stored;
    if (own.policy) {
        stored = read_shop_policy(decode_source(own.policy->string(), read_file(*own.policy)), setup.plant);
        setup.policies = tuned_policies(stored.traits, stored.policy);
        setup.report.tuned.emplace(ControllerReport::Tuned{});
        problem.warn_if_unused(own.tuning_budget.has_value(), "tuning-budget",
                               "--policy is not fitted again");
        warn_of_other_shop(problem, stored, setup, {{}, options.seed});
    } else {
        stored.traits = std::make_shared<const ShopTraits>(setup.plant, setup.run.objective);
        tuning.on_progress = [&](double done) { problem.show_progress("fitting", done); };
        const ShopTuning fitted = tune_shop(stored.traits, tuning);
        problem.show_progress("", 1);
        stored.policy = fitted.policy;
        if (own.save_policy) stored.shop = shop_identity(*problem.shop);
        setup.policies = tuned_policies(stored.traits, stored.policy);
        setup.report.tuned = report_of(*stored.traits, fitted);
        if (fitted.is_too_long) {
            problem.warn(
                fmt::format("a run is too long for a policy to be fitted within {} events, so the orders go "
                            "by {}. Raise --tuning-budget",
                            count_text(fitted.budget), setup.report.tuned->baseline));
        }
    }
    setup.policies_for = [stored](const std::shared_ptr<const ShopPlant>& plant) {
        const auto traits = std::make_shared<const ShopTraits>(plant, stored.traits->objective);
        return tuned_policies(traits, carried_over(*stored.traits, stored.policy, *traits));
    };
    if (own.save_policy) write_file(*own.save_policy, shop_policy_text(stored));
}

void add_shop_rollout(const Problem& problem, const SimulationOptions& options, ShopSetup& setup) {
    ShopRolloutOptions own{.budget = options.controller.rollout_budget};
    own.samples = options.controller.rollouts.value_or(own.samples);
    const ShopRollout rollout = shop_rollout(
        std::make_shared<const ShopTraits>(setup.plant, setup.run.objective), setup.policies, own);
    setup.policies = rollout.policies;
    if (setup.policies_for) {
        setup.policies_for = [base = setup.policies_for, objective = setup.run.objective,
                              own](const std::shared_ptr<const ShopPlant>& plant) {
            return shop_rollout(std::make_shared<const ShopTraits>(plant, objective), base(plant), own)
                .policies;
        };
    }
    setup.report.rollout = {setup.report.name, own.samples, rollout.budget};
    setup.report.name = "rollout";
    if (rollout.reach < 1) {
        problem.warn(
            fmt::format("in a shop of this size, simulated runs roll out only the last {:.2g}% of their "
                        "choices. With --rollout-budget, they roll out all",
                        100 * rollout.reach));
    }
}

}  // namespace tokenrace::core
