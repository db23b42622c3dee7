// The tuned and rollout controllers of shops, against hand-solved shops, the checker and the rules.
#include "engine/support/interrupt.hpp"
#include "engine/support/parallel.hpp"
#include "sim/tuning/plan_starts.hpp"
#include "sim/tuning/shop_rollout.hpp"
#include "sim/tuning/shop_tuner.hpp"
#include "tests/reference/trace_checker.hpp"
#include "tests/sim/shop/shops.hpp"
#include "tests/support/catch.hpp"

namespace tokenrace::test {
namespace {

using Traits = std::shared_ptr<const ShopTraits>;

Traits traits_for(const Shop& shop, std::optional<Objective> objective = {}) {
    return std::make_shared<const ShopTraits>(plant_for(shop), objective.value_or(default_objective(shop)));
}

Shop job_shop(ShopIndex jobs, ShopIndex machines, std::uint64_t seed, double mtbf) {
    Stream stream(seed);
    Shop shop;
    for (ShopIndex machine = 0; machine < machines; ++machine) {
        shop.resources.push_back({fmt::format("m{}", machine)});
        if (mtbf > 0) shop.resources.back().reliability = {exponential_time(mtbf), exponential_time(30)};
    }
    for (ShopIndex index = 0; index < jobs; ++index) {
        ShopJob& job = shop.jobs.emplace_back(ShopJob{fmt::format("j{}", index), {Route::Kind::sequence}});
        std::vector<ShopIndex> left(machines);
        std::iota(left.begin(), left.end(), 0);
        for (; !left.empty(); left.pop_back()) {
            std::swap(left.back(), left[stream() % left.size()]);
            job.route.parts.push_back(
                {Route::Kind::operation, static_cast<ShopIndex>(shop.operations.size())});
            shop.operations.push_back({fmt::format("o{}", shop.operations.size()),
                                       fixed_time(static_cast<double>(1 + stream() % 99)),
                                       {{left.back()}}});
        }
    }
    return shop;
}

std::vector<RunCost> fresh_runs(const Traits& traits, const ShopPolicyFactory& policies,
                                std::uint64_t count) {
    return costs_of(CostModel(traits, 10'000'000), policies, 4711, 0, count);
}

SampledMean gains_of(const Traits& traits, const std::vector<RunCost>& own,
                     const std::vector<RunCost>& other) {
    SampledMean gains;
    for (std::size_t run = 0; run < own.size(); ++run)
        gains.add((other[run].value - own[run].value) / traits->shop.scale.ticks_per_unit());
    return gains;
}

SampledMean gains_over(DispatchRule rule, const Traits& traits, const TunedPolicy& policy,
                       std::uint64_t runs) {
    return gains_of(traits, fresh_runs(traits, tuned_policies(traits, policy), runs),
                    fresh_runs(traits, rule_policies(traits->shop, rule), runs));
}

/// Every rule starts the long order at once, and the urgent one ends at about 102. It pays to wait for it.
Shop shop_that_should_wait() {
    return shop_in(R"toml(format = 1
[resources]
a = 1
b = 1
[operations]
long = { needs = "b", duration = 100 }
first = { needs = "a", duration = "uniform(1, 3)" }
second = { needs = "b", duration = 2 }
[jobs]
slow = { route = "long", due = 1000 }
urgent = { route = "first -> second", due = 10 }
)toml");
}

TEST_CASE("tuned waits for an urgent order, as no rule does") {
    const Traits traits = traits_for(shop_that_should_wait());
    const ShopTuning tuning = tune_shop(traits, {});
    for (const RunCost& run : fresh_runs(traits, tuned_policies(traits, tuning.policy), 200))
        REQUIRE(run.value == 0);
    CHECK(gains_of(traits, tuning.of_policy, tuning.of_rule).mean() == Approx(92));
}

TEST_CASE("the gain that tuned claims holds on other random numbers") {
    const Traits traits = traits_for(job_shop(6, 6, 1, 300));
    const ShopTuning tuning = tune_shop(traits, {.budget = 8'000'000});
    const SampledMean claimed = gains_of(traits, tuning.of_policy, tuning.of_rule);
    CHECK(gains_over(tuning.best_rule, traits, tuning.policy, 4000)
              .agrees_with(claimed.mean(), claimed.error()));
    for (std::size_t rule = 0; rule < kDispatchRuleNames.size(); ++rule) {
        const SampledMean gains = gains_over(static_cast<DispatchRule>(rule), traits, tuning.policy, 4000);
        CHECK(gains.mean() > 5 * gains.error());
    }
    CHECK(tuning.work < tuning.budget * 11 / 10);
}

TEST_CASE("a fit is the same on any threads, shows progress, and can be interrupted") {
    const Traits traits = traits_for(job_shop(6, 4, 2, 200));
    std::vector<double> shown;
    const auto fit_on = [&](int threads) {
        ShopTuning tuning;
        shown.clear();
        with_threads(threads, [&] {
            tuning = tune_shop(traits, {2'000'000, 1, [&](double done) { shown.push_back(done); }});
        });
        return std::pair(std::get<PolicyParameters>(tuning.policy).values, tuning.work);
    };
    CHECK(fit_on(1) == fit_on(3));
    CHECK(std::ranges::is_sorted(shown));
    CHECK(shown.size() > 20);
    CHECK(shown.back() > 0.9);
    CHECK_THROWS_AS(tune_shop(traits, {2'000'000, 1, [](double done) { interrupt_requested = done > 0.5; }}),
                    Interrupted);
    interrupt_requested = false;
}

TEST_CASE("without luck, tuned does as well as the plan") {
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
        Shop shop = job_shop(5, 4, seed, 0);
        if (seed % 2 == 0) shop.jobs[0].executions = shop.jobs[1].executions = 2;
        shop.has_buffers = seed % 3 != 0;
        const Traits traits = traits_for(shop);
        const ShopPlan plan = plan_shop(traits->shop, {.work = 20'000});
        const RunCost followed = fresh_runs(traits, plan_followers(traits, order_of(plan)), 1)[0];
        INFO("seed " << seed);
        if (followed.has_failed) {
            CHECK(!shop.has_buffers);  // the plan has parts swap machines at one instant
            continue;
        }
        CHECK(followed.value <= plan.makespan * traits->shop.scale.ticks_per_unit());
        if (shop.has_buffers)
            CHECK(tune_shop(traits, {.budget = 3'000'000}).of_policy[0].value <= followed.value);
    }
}

TEST_CASE("scores that imitate a rule choose as it does") {
    Shop shop = job_shop(30, 3, 3, 300);
    for (std::size_t index = 0; index < shop.operations.size(); ++index)  // no two alike
        shop.operations[index].duration = fixed_time(static_cast<double>(10 + index * 37 % 91));
    for (std::size_t job = 0; job < shop.jobs.size(); ++job)
        shop.jobs[job].due = static_cast<double>(job * 17 % 30 * 70);
    const Traits traits = traits_for(shop);
    for (const DispatchRule rule : {DispatchRule::spt, DispatchRule::lpt, DispatchRule::edd}) {
        PolicyParameters parameters(*traits, rule);
        parameters[Weight::margin] = 1e6;  // so that it never waits
        const SampledMean gains = gains_over(rule, traits, parameters, 50);
        CHECK(gains.squares == 0);
    }
}

TEST_CASE("a slow machine leaves a part to a quick one, unless that is down") {
    const auto machine_used = [](const char* down) {
        const Traits traits = traits_for(shop_in(fmt::format(R"toml(format = 1
[resources]
slow = 1
quick = {{ mtbf = 1e9, repair = "constant(500)", down = {} }}
[operations]
by_hand = {{ needs = "slow", duration = 50 }}
by_machine = {{ needs = "quick", duration = "uniform(9, 11)" }}
[jobs]
order = {{ route = "by_hand | by_machine" }}
)toml",
                                                             down)));
        ShopRun run(traits->plant, tuned_policies(traits, tune_shop(traits, {}).policy)(), {});
        return finished_at(run) < 12 ? "quick" : finished_at(run) == 50 ? "slow" : "neither";
    };
    CHECK(machine_used("false") == std::string("quick"));
    CHECK(machine_used("true") == std::string("slow"));
}

TEST_CASE("no scores lead a job shop with small buffers into deadlock") {
    int rule_deadlocks = 0;
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        Shop shop = job_shop(9, static_cast<ShopIndex>(3 + seed % 3), seed, 200);
        Stream stream(seed);
        for (ShopResource& resource : shop.resources)
            resource.buffer = static_cast<Tokens>(stream() % (1 + seed % 3));
        if (seed % 4 == 0) shop.resources[0].count = shop.jobs[0].executions = 2;
        const Traits traits = traits_for(shop);
        PolicyParameters parameters(*traits);
        for (float& priority : parameters[Offsets::way_priority])
            priority = static_cast<float>(10 * stream.uniform());
        parameters.sees_far = seed % 2 == 0;
        INFO("seed " << seed);
        for (const RunCost& run : fresh_runs(traits, tuned_policies(traits, parameters), 30))
            REQUIRE(!run.has_failed);
        rule_deadlocks +=
            fresh_runs(traits, rule_policies(traits->shop, DispatchRule::lrm), 1)[0].has_failed ? 1 : 0;
    }
    CHECK(rule_deadlocks > 30);
}

TEST_CASE(
    "in random shops with every feature, tuned and rollout keep the rules of the shop and lose to no rule") {
    int misses = 0, rule_misses = 0;
    for (std::uint64_t seed = 0; seed < 80; ++seed) {
        INFO("seed " << seed);
        const Shop shop = invented_shop(seed);
        const Traits traits = traits_for(shop, static_cast<Objective>(seed % 4));
        const ShopTuning tuning = tune_shop(traits, {.budget = 400'000});
        const ShopPolicyFactory policies = tuned_policies(traits, tuning.policy);
        for (const ShopPolicyFactory& tried :
             {policies, shop_rollout(traits, policies, {.samples = 4}).policies}) {
            ShopRun run(traits->plant, tried(), {traits->objective});
            const ShopTrace trace = trace_run(run, seed, 0);
            REQUIRE(run.outcome() != Outcome::cut_off);
            if (run.outcome() == Outcome::reached)
                REQUIRE(trace_fault(shop, trace, run.scale().units(run.now()), false).empty());
        }
        const std::vector<RunCost> own = fresh_runs(traits, policies, 60),
                                   usual =
                                       fresh_runs(traits, rule_policies(traits->shop, tuning.best_rule), 60);
        const bool has_missed = std::ranges::any_of(own, &RunCost::has_failed),
                   rule_has_missed = std::ranges::any_of(usual, &RunCost::has_failed);
        misses += has_missed ? 1 : 0;
        rule_misses += rule_has_missed ? 1 : 0;
        if (has_missed || rule_has_missed) continue;
        const SampledMean gains = gains_of(traits, own, usual);
        CHECK(gains.mean() >= -5 * gains.error() - 1e-6);
    }
    CHECK(misses <= rule_misses);
}

TEST_CASE("in a stream without end, tuned has short work pass long work") {
    const Traits traits = traits_for(shop_in(R"toml(format = 1
[resources]
m = 1
[operations]
long = { needs = "m", duration = "exponential(0.1)" }
short = { needs = "m", duration = "exponential(1)" }
[jobs]
big = { route = "long", arrivals = "exponential(0.04)" }
small = { route = "short", arrivals = "exponential(0.3)" }
)toml"),
                                     Objective::flow);
    const SampledMean gains =
        gains_over(DispatchRule::fifo, traits, tune_shop(traits, {.budget = 3'000'000}).policy, 100);
    CHECK(gains.mean() > 5 * gains.error());
}

TEST_CASE("a run that is too long for the budget is left to a rule") {
    Shop shop = job_shop(3, 3, 1, 300);
    shop.jobs[0].executions = 100'000;
    const ShopTuning tuning = tune_shop(traits_for(shop), {.budget = 100'000});
    CHECK(tuning.is_too_long);
    CHECK(std::holds_alternative<DispatchRule>(tuning.policy));
    CHECK(tuning.work < tuning.budget);
}

TEST_CASE("rollout improves on a poor rule") {
    const Traits traits = traits_for(job_shop(6, 4, 5, 300));
    const ShopPolicyFactory rule = rule_policies(traits->shop, DispatchRule::lpt);
    const SampledMean gains =
        gains_of(traits, fresh_runs(traits, shop_rollout(traits, rule, {.samples = 32}).policies, 150),
                 fresh_runs(traits, rule, 150));
    CHECK(gains.mean() > 5 * gains.error());
}

TEST_CASE("each run of rollout estimates its first choice for itself, and sees no draw") {
    // The two orders are alike, so the estimates alone decide which goes first.
    const Traits traits = traits_for(shop_in(R"toml(format = 1
[resources]
m = 1
[operations]
work = { needs = "m", duration = "exponential(1)" }
[jobs]
one = { route = "work" }
two = { route = "work" }
)toml"),
                                     Objective::flow);
    ShopRun run(
        traits->plant,
        shop_rollout(traits, rule_policies(traits->shop, DispatchRule::spt), {.samples = 8}).policies(),
        {Objective::flow});
    int second_first = 0;
    SampledMean flow;
    for (std::uint64_t number = 0; number < 2000; ++number) {
        static_cast<void>(finished_at(run, number));
        second_first += run.state().jobs[1].finish < run.state().jobs[0].finish ? 1 : 0;
        flow.add(run.objective() / run.scale().ticks_per_unit());
    }
    CHECK(second_first > 200);
    CHECK(second_first < 1000);
    CHECK(flow.agrees_with(1.5));  // one that knew the shorter would get 1.25
}

TEST_CASE("tuned and rollout answer in a run that is told") {
    const Traits traits = traits_for(shop_that_should_wait());
    const ShopPolicyFactory policies = tuned_policies(traits, tune_shop(traits, {}).policy);
    for (const ShopPolicyFactory& tried : {policies, shop_rollout(traits, policies, {}).policies}) {
        ShopRun run(traits->plant, tried(), {.objective = Objective::tardiness, .is_told = true});
        run.advance_to(traits->shop.ticks(2));
        CHECK(run.state().starts == std::vector<std::uint32_t>{0, 1, 0});
        run.tell_finish(run.state().jobs[1].part);
        run.advance_to(traits->shop.ticks(3));
        CHECK(run.state().starts == std::vector<std::uint32_t>{0, 1, 1});
    }
}

}  // namespace
}  // namespace tokenrace::test
