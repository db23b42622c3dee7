#include "engine/policy/risk_front.hpp"

#include <cmath>

#include "analysis/questions/risk.hpp"
#include "tests/reference/brute_force.hpp"
#include "tests/reference/checker.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/random_net.hpp"

namespace tokenrace::test {

TEST_CASE("spn2 has plans of no risk") {
    const auto [k, expected] = GENERATE(table<int, double>({{5, 38}, {10, 63}, {20, 113}}));
    const Json json =
        call("plan", model_path("spn2"), {{"set", "k=" + std::to_string(k)}, {"max-risk", "0"}}).json;
    CHECK(json["makespan"] == expected);
    CHECK(json["optimal"] == true);
    CHECK(json["risk"]["exact"] == 0);
}

TEST_CASE("spn2 has a front of four points") {
    const Json json = call("plan", model_path("spn2"), {{"pareto", "true"}}).json;
    const std::vector<std::pair<double, double>> expected{{27, 5}, {32, 2}, {33, 1}, {38, 0}};
    REQUIRE(json["pareto"].size() == expected.size());
    CHECK(json["pareto_complete"] == true);
    for (std::size_t i = 0; i < expected.size(); ++i) {
        const Json& point = json["pareto"][i];
        CHECK(point["makespan"] == expected[i].first);
        CHECK(point["risk"].get<double>() == Approx(1 - std::exp(-expected[i].second)));
        // A risk copied from the front buys that very point.
        const Json again = call("plan", model_path("spn2"), {{"max-risk", point["risk"].dump()}}).json;
        CHECK(again["makespan"] == point["makespan"]);
    }
}

TEST_CASE("the front of the unbounded spn1 ends") {
    const RiskFront front = find_risk_front(scenario_net("spn1"), {});
    REQUIRE(front.proved == 2);
    CHECK(front.limit.empty());
    CHECK(front.plans[0].exposure == Approx(5));
    CHECK(front.plans[1].exposure == 0);
}

TEST_CASE("the front equals that of all plans on random nets") {
    int with_a_trade = 0;
    for (std::uint64_t seed = 1; seed <= 400; ++seed) {
        CAPTURE(seed);
        const Net net(random_model(seed, {.tokens = 3, .constraints = seed % 3 == 0}));
        const auto expected = front_of_all_plans(net.model());
        const RiskFront front = find_risk_front(net, {});
        REQUIRE(front.plans.size() == expected.size());
        with_a_trade += expected.size() > 1 ? 1 : 0;
        for (std::size_t i = 0; i < expected.size(); ++i) {
            const auto& [plan, exposure] = front.plans[i];
            CHECK(plan_fault(net, plan).empty());
            CHECK(net.scale().units(makespan(plan)) == expected[i].first);
            CHECK(exposure == Approx(expected[i].second));
            CHECK(assess_risk(net, plan).exact.value_or(-1) == Approx(risk_of_exposure(exposure)));
            const RiskFront within = find_risk_front(net, {.max_exposure = exposure, .shortest_only = true});
            CHECK(makespan(within.plans.at(0).plan) == makespan(plan));
        }
    }
    CHECK(with_a_trade >= 5);
}

TEST_CASE("the risk of a plan counts the age of a drawn clock") {
    const std::string text = R"toml(format = 1
        [places]
        raw = 1
        fast = 0
        half = 0
        done = 0
        lost = 0
        [transitions]
        hurry = { in = "raw", out = "fast" }
        first = { in = "fast", out = "fast + half", inhibit = "half", delay = 1 }
        second = { in = "fast + half", out = "done", delay = 2 }
        wear = { in = "fast", out = "lost", law = "weibull(2, 6)" }
        slow = { in = "raw", out = "done", delay = 9 }
        [goal]
        at_least = "done"
    )toml";
    const RiskFront front = find_risk_front(net_from(text), {});
    REQUIRE(front.plans.size() == 2);
    CHECK(front.plans[0].exposure == Approx(0.25));  // (3 / 6)^2, not (1 / 6)^2 + (2 / 6)^2
    CHECK(front.plans[1].exposure == 0);
}

TEST_CASE("a risk that no plan meets is answered with the least there is") {
    const Answer result = call("plan", model_path("routing"), {{"set", "tasks=1"}, {"max-risk", "0"}});
    CHECK(result.status == Status::no_answer);
    // Job 1: both resources for 11 time units, and its two interruptible operations for 4.
    CHECK_THAT(result.json["error"].get<std::string>(), mentions("the safest has a risk of 0.999932"));
    CHECK_THROWS_WITH(call("plan", model_path("spn2"), {{"max-risk", "5"}}), mentions("from 0 to 1"));
}

TEST_CASE("a front cut short says so and proves nothing false") {
    const Net net = scenario_net("spn2");
    const RiskFront front = find_risk_front(net, {.max_states = 100});
    CHECK(front.limit == "--max-states");
    CHECK(front.proved < 4);
    CHECK(net.scale().units(front.lower_bound) <= 27);
    for (const ExposedPlan& point : front.plans) CHECK(plan_fault(net, point.plan).empty());
}

}  // namespace tokenrace::test
