#include "engine/scheduling/shop_planner.hpp"

#include <fmt/format.h>

#include <numeric>

#include "engine/shop/shop_check.hpp"
#include "io/formats/load.hpp"
#include "tests/engine/scheduling/mixed_shop.hpp"
#include "tests/reference/shop_plan_checker.hpp"
#include "tests/support/catch.hpp"

using namespace tokenrace;
using namespace tokenrace::core;

namespace {

constexpr std::array kObjectives{Objective::makespan, Objective::tardiness, Objective::late, Objective::flow};

Shop shop_in(const std::string& text) {
    return *read_net_or_shop(decode_source("shop.toml", "format = 1\n" + text)).described_shop;
}

ShopPlan checked_plan(const Shop& shop, Objective objective, std::uint64_t work = 20'000) {
    const CompiledShop compiled(std::make_shared<Shop>(shop), false);
    ShopPlan plan = plan_shop(compiled, {.objective = objective, .work = work});
    const std::string fault = test::shop_plan_fault(shop, compiled.resource_of, objective, plan);
    CAPTURE(fault);
    REQUIRE(fault.empty());
    return plan;
}

bool has_fork(const Route& route) {
    return route.kind == Route::Kind::parallel || std::ranges::any_of(route.parts, has_fork);
}

/// Three or four jobs, each through two or three machines, with releases and set-ups.
Shop tiny_job_shop(std::uint64_t seed) {
    std::mt19937_64 rng(seed);
    const auto upto = [&](int most) {
        return static_cast<double>(rng() % static_cast<std::uint64_t>(most + 1));
    };
    Shop shop;
    for (const char* name : {"a", "b", "c"}) shop.resources.emplace_back().name = name;
    const int jobs = 3 + static_cast<int>(seed % 2);
    for (int index = 0; index < jobs; ++index) {
        ShopJob& job = shop.jobs.emplace_back(ShopJob{std::to_string(index), {Route::Kind::sequence}});
        job.release = upto(8);
        job.due = job.release + 6 + upto(18);
        job.weight = 1 + upto(3);
        for (int step = jobs; step < 6; ++step) {
            job.route.parts.push_back(
                {Route::Kind::operation, static_cast<ShopIndex>(shop.operations.size())});
            ShopOperation& operation = shop.operations.emplace_back(
                ShopOperation{"o", fixed_time(1 + upto(8)), {{static_cast<ShopIndex>(upto(2))}}});
            operation.family = std::to_string(upto(1));
            operation.setup = fixed_time(seed % 3 == 0 ? upto(5) : 0);
        }
    }
    return shop;
}

/// Tries every order of the operations.
double least_value(const Shop& shop, Objective objective) {
    std::vector<ShopIndex> turns;
    for (ShopIndex job = 0; job < shop.jobs.size(); ++job)
        turns.insert(turns.end(), shop.jobs[job].route.parts.size(), job);
    double least = HUGE_VAL;
    do {
        std::vector<double> finishes;
        finishes.reserve(shop.jobs.size());
        for (const ShopJob& job : shop.jobs) finishes.push_back(job.release);
        std::array<std::size_t, 4> steps{};
        std::array<double, 3> free{};
        std::array<const std::string*, 3> families{};
        for (const ShopIndex job : turns) {
            const ShopOperation& operation =
                shop.operations[shop.jobs[job].route.parts[steps[job]++].operation];
            const ShopIndex machine = operation.needs[0].resource;
            const std::string* last = std::exchange(families[machine], &operation.family);
            const double setup =
                last != nullptr && *last == operation.family ? 0 : operation.setup.parameters[0];
            finishes[job] = free[machine] =
                std::max(finishes[job], free[machine]) + setup + operation.duration.parameters[0];
        }
        least = std::min(least, test::objective_of_finishes(shop, objective, finishes));
    } while (std::ranges::next_permutation(turns).found);
    return least;
}

const char* const kTwoOrders = R"(
unit = "h"
start = 2027-01-08T06:00:00
[shifts]
days = ["Mon-Fri 06:00-14:00"]
[resources]
saw = { shift = "days" }
mill = { buffer = 0 }
[operations]
cut = { needs = "saw", duration = 5, setup = 1, family = "steel" }
drill = { needs = "mill", duration = 70 }
[jobs]
a = { route = "cut -> drill", due = 70, weight = 3 }
b = { route = "cut -> drill", due = 100 }
)";

}  // namespace

TEST_CASE("plans of shops with every feature pass the checker, and none beats a bound") {
    int planned = 0, blocked = 0;
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
        CAPTURE(seed);
        const Shop shop = test::MixedShopMaker(seed).make(5);
        check_shop(shop);
        std::vector<ShopPlan> plans;
        try {
            for (const Objective objective : kObjectives) plans.push_back(checked_plan(shop, objective, 300));
        } catch (const NoAnswer&) {
            REQUIRE(std::ranges::any_of(shop.jobs, has_fork, &ShopJob::route));
            REQUIRE(!shop.has_buffers);
            continue;
        }
        ++planned;
        blocked += std::ranges::any_of(plans[0].operations,
                                       [](const PlannedOperation& row) { return row.leaves > row.end; })
                       ? 1
                       : 0;
        for (std::size_t index = 0; index < plans.size(); ++index) {
            for (const ShopPlan& other : plans) {
                REQUIRE(
                    test::objective_of_finishes(shop, kObjectives[index], test::finishes_in(shop, other)) >=
                    plans[index].lower_bound - 1e-6);
                REQUIRE(other.makespan >= plans[index].makespan_bound);
            }
        }
    }
    CHECK(planned > 380);
    CHECK(blocked > 30);
}

TEST_CASE("the plan of a tiny shop is the best of all orders") {
    for (std::uint64_t seed = 0; seed < 30; ++seed) {
        const Shop shop = tiny_job_shop(seed);
        for (const Objective objective : kObjectives) {
            CAPTURE(seed, objective);
            const ShopPlan plan = checked_plan(shop, objective, 3000);
            CHECK(plan.value == Approx(least_value(shop, objective)));
            CHECK(plan.lower_bound <= plan.value);
        }
    }
}

TEST_CASE("work pauses over the weekend, and a part waits on its machine for the next") {
    // Friday has 8 hours: 6 for a, and 2 for b, which ends on Monday at 75 and gets the mill at 76.
    const ShopPlan plan = checked_plan(shop_in(kTwoOrders), Objective::tardiness);
    CHECK(test::finishes_in(shop_in(kTwoOrders), plan) == std::vector<double>{76, 146});
    CHECK(plan.value == 3 * 6 + 46);
    const PlannedOperation& second_cut = *std::ranges::find(plan.operations, 1U, &PlannedOperation::job);
    CHECK(second_cut.setup == 0);
    CHECK(second_cut.end == 75);
    CHECK(second_cut.leaves == 76);
}

TEST_CASE("the checker refuses a plan that breaks a rule") {
    Shop shop = shop_in(kTwoOrders);
    ShopPlan plan = checked_plan(shop, Objective::tardiness);
    const auto breaks = [&](const char* rule) {
        CHECK_THAT(test::shop_plan_fault(shop, std::vector<ShopIndex>{0, 1}, Objective::tardiness, plan),
                   mentions(rule));
    };
    SECTION("a closure") {
        shop.resources[1].closed = {{20, 21}}, breaks("wrong length");
    }
    SECTION("a shift") {
        shop.start = shop.start.value_or(WallTime()) - std::chrono::hours(1), breaks("outside working hours");
    }
    SECTION("a release") {
        shop.jobs[1].release = 7, breaks("before its release");
    }
    SECTION("a set-up") {
        shop.operations[0].family.clear(), breaks("set-up");
    }
    SECTION("a route") {
        std::ranges::reverse(shop.jobs[0].route.parts), breaks("route");
    }
    SECTION("an execution") {
        shop.jobs[0].executions = 2, breaks("route");
    }
    SECTION("a machine that is down") {
        shop.resources[0].down = 1, breaks("not repaired");
    }
    SECTION("a buffer") {
        std::ranges::find(plan.operations, 1U, &PlannedOperation::job)->leaves = 75, breaks("overflows");
    }
    SECTION("a unit") {
        plan.operations[0].units = {1}, breaks("lacks a resource");
    }
    SECTION("the value") {
        plan.value -= 1, breaks("value");
    }
}

TEST_CASE("on mean durations, work takes what failures cost on average") {
    for (const auto& [interrupted, mean] :
         {std::pair("resume", 660.0), std::pair("restart", 110 * std::expm1(6.0))}) {
        const CompiledShop shop(std::make_shared<Shop>(shop_in(fmt::format(R"(interrupted = "{}"
            resources.m = {{ mtbf = 100, mttr = 10 }}
            operations.o = {{ needs = "m", duration = 600 }}
            jobs.j = "o")",
                                                                           interrupted))));
        CHECK(plan_shop(shop, {.counts_failures = true}).makespan == Approx(mean).epsilon(1e-8));
        CHECK(plan_shop(shop, {}).makespan == 600);
    }
}

TEST_CASE("under a budget of work, a plan is the same on any threads") {
    for (std::uint64_t seed = 1; seed < 12; ++seed) {
        Shop shop = test::MixedShopMaker(seed).make(30);
        shop.has_buffers = true;
        const CompiledShop compiled(std::make_shared<Shop>(shop), false);
        ShopPlanOptions options{.objective = kObjectives[seed % 4], .work = 10'000};
        const ShopPlan alone = plan_shop(compiled, options);
        options.parallel = true;
        const ShopPlan together = plan_shop(compiled, options);
        CHECK(alone.work == together.work);
        CHECK(std::ranges::equal(alone.operations, together.operations,
                                 [](const PlannedOperation& a, const PlannedOperation& b) {
                                     return a.way == b.way && a.start == b.start && a.units == b.units;
                                 }));
    }
}

TEST_CASE("a shop that has no plan is refused with the cause") {
    const auto refusal = [](const std::string& text, const char* cause) {
        CHECK_THROWS_WITH(plan_shop(CompiledShop(std::make_shared<Shop>(shop_in(text))), {.work = 1000}),
                          mentions(cause));
    };
    const std::string operations = "operations.o = { needs = 'm', duration = 6 }\n";
    refusal(operations + "resources.m = 1\njobs.j = { route = 'o', executions = 'inf' }", "endless");
    refusal(operations + "resources.m = 1\njobs.j = { route = 'o', executions = 2000000 }",
            "limit of 1000000 operations");
    refusal(operations + "resources.m = { closed = [[10, inf]] }\njobs.j = { route = 'o', executions = 2 }",
            "closes for good");
    refusal("buffers = 'none'\n" + operations + "operations.p = 1\nresources.m = 1\njobs.j = '(o & o) -> p'",
            "deadlock");
}
