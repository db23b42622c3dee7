// Uses the shared library through its installed headers alone.
#include <cmath>

#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tokenrace/tokenrace.hpp"

namespace tokenrace {
namespace {

constexpr TransitionId kSafe = 0, kRisky = 1;

/// One part, and two ways: 5 units, or 1 unit and then a random wait of mean 2.
Model two_ways() {
    Model model;
    const PlaceId raw = model.add_place("raw", 1), waiting = model.add_place("waiting"),
                  done = model.add_place("done");
    model.add_transition({"safe", {{raw}}, {{done}}, {Law::delay, {5}}});
    model.add_transition({"risky", {{raw}}, {{waiting}}, {Law::delay, {1}}});
    model.add_transition({"arrive", {{waiting}}, {{done}}, {Law::exponential, {0.5}}});
    model.goal = {Goal::Kind::at_least, {{done}}};
    return model;
}

/// Names `way` once. Were its memory kept from run to run, later runs would wait for ever.
CustomController once(TransitionId way) {
    return [way, named = false](const Observation&) mutable {
        return std::exchange(named, true) ? std::nullopt : std::optional(way);
    };
}

}  // namespace

TEST_CASE("a loaded model gives the plan and the risk of Table 1") {
    const Model model = load_model(test::model_path("spn1"), {{"mu7", 0.1}});
    const Plan found = plan(model, {.planner = Planner::mpc, .search = {.depth = 1, .horizon = 1}});
    CHECK(found.makespan == 2);
    REQUIRE(found.firings.size() == 6);
    CHECK(model.transitions[found.firings.front().transition].name == "T3");
    const Risk risk = assess_risk(model, found.firings);
    CHECK(risk.belief == Approx(5.0 / 6));
    CHECK(risk.proposition1.value_or(0) == Approx(1.0 / 3));
    CHECK(risk.exact.value_or(0) == Approx(1 - std::exp(-0.5)));
}

TEST_CASE("the default planner proves the optimum in each scenario") {
    const Model model = load_model(test::model_path("spn2"), {{"k", 5}});
    const Plan ideal = plan(model, {.scenario = Scenario::ideal, .time_limit = 600});
    CHECK(ideal.makespan == 27);
    CHECK(ideal.lower_bound == 27);
    CHECK(ideal.optimal);
    CHECK(plan(model, {.scenario = Scenario::robust}).makespan == 66);
}

TEST_CASE("custom controllers are compared run by run, alike on any number of threads") {
    const Comparison one = compare(two_ways(), once(kRisky), once(kSafe), {.deadline = 5, .threads = 1});
    CHECK(one.first.outcomes.reached == 10'000);
    const Interval difference = one.difference.value_or(Interval{});
    CHECK(difference.value == Approx(-2).margin(5 * 2 / 100.0));  // five standard errors
    CHECK(difference.high - difference.low == Approx(2 * 1.96 * 2 / 100).epsilon(0.1));
    CHECK(one.first.late.value_or(Interval{}).value == Approx(std::exp(-2)).margin(5 * 0.35 / 100));
    CHECK(one.first.deviation.value == 1);
    CHECK(one.second.duration.value_or(Simulation::Durations{}).max == 5);
    const Comparison three = compare(two_ways(), once(kRisky), once(kSafe), {.threads = 3});
    CHECK(three.difference.value_or(Interval{}).value == difference.value);
    CHECK(!three.first.late);
}

TEST_CASE("a custom controller sees the marking, the choices and the last firing") {
    std::vector<std::string> calls;
    const CustomController watcher = [&](const Observation& seen) -> std::optional<TransitionId> {
        std::string call =
            std::to_string(std::lround(seen.time)) + (seen.last == kRisky ? " after risky:" : ":");
        for (const Tokens tokens : seen.marking) call += " " + std::to_string(tokens);
        for (const Choice& choice : seen.choices)
            call += ", wait " + std::to_string(std::lround(choice.wait));
        calls.push_back(call);
        return seen.last ? std::nullopt : std::optional(kRisky);
    };
    CHECK(simulate(two_ways(), watcher, {.runs = 1, .threads = 1}).outcomes.reached == 1);
    CHECK(calls == std::vector<std::string>{"0: 1 0 0, wait 5, wait 1", "1 after risky: 0 1 0"});
}

TEST_CASE("built-in controllers are chosen by name") {
    const auto mean = [](BuiltInController controller) {
        return simulate(two_ways(), controller).duration.value_or(Simulation::Durations{}).mean.value;
    };
    CHECK(mean(BuiltInController::automatic) == 5);
    CHECK(mean(BuiltInController::race) == Approx(3).margin(0.1));
    CHECK(mean(BuiltInController::optimal) == Approx(3).margin(0.1));
}

TEST_CASE("errors cross the library's boundary with their types") {
    Model model = two_ways();
    CHECK_THROWS_AS(load_model("absent.toml"), InputError);
    CHECK_THROWS_AS(simulate(model, once(2)), InputError);
    CHECK_THROWS_WITH(simulate(model, once(99)), mentions("not among its choices"));
    CHECK_THROWS_AS(simulate(model, CustomController{}), InputError);
    CHECK_THROWS_AS(simulate(model, once(kSafe), {.runs = 0}), InputError);
    CHECK_THROWS_WITH(assess_risk(model, std::vector<Step>{{kSafe, 5}, {kSafe, 10}}), mentions("step 2"));
    CHECK_THROWS_AS(assess_risk(model, std::vector<Step>{{kSafe, -1}}), InputError);
    model.goal.tokens[0].weight = 2;
    CHECK_THROWS_AS(plan(model), NoAnswer);
    model.transitions[0].inputs[0].place = 7;
    CHECK_THROWS_AS(plan(model), InputError);
}

}  // namespace tokenrace
