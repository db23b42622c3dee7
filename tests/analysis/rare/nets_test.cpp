#include "engine/net/survival.hpp"
#include "sim/rare/ageing.hpp"
#include "tests/analysis/rare/fixtures.hpp"

namespace tokenrace::test {
namespace {

Plant ten_tasks(const std::string& law) {
    return plant_from(fmt::format(R"(places = {{ todo = 10, done = 0 }}
goal.at_least = "10*done"
[transitions]
work = {{ in = "todo", out = "done", law = "{}", servers = 1 }})",
                                  law));
}

}  // namespace

TEST_CASE("a hazard rate is the slope of the cumulative hazard") {
    const Timing timing =
        GENERATE(Timing{Law::uniform, {1, 4}}, Timing{Law::triangular, {1, 2, 4}},
                 Timing{Law::normal, {2, 1}}, Timing{Law::lognormal, {0.3, 0.8}},
                 Timing{Law::gamma, {0.6, 2}}, Timing{Law::erlang, {3, 2}}, Timing{Law::weibull, {1.7, 2}});
    for (const double age : {0.5, 1.5, 3.5}) {
        const double slope =
            (core::cumulative_hazard(timing, age + 1e-6) - core::cumulative_hazard(timing, age - 1e-6)) /
            2e-6;
        CHECK(core::hazard_rate(timing, age) == Approx(slope).epsilon(1e-6));
    }
}

TEST_CASE("rare markings of Markov nets have their known probabilities") {
    check_rare(rarely(rare_plant("garvels_tandem"), reach_before("#q2 == c", "#q2 == 0")), 1.1389311e-9);
    const Measurement kinds =
        rarely(rare_plant("three_kinds", {{"N", 5}}), reach_by("#a == 0 or #b == 0 or #c == 0", 100));
    check_rare(kinds, 5.3436306e-10);
    CHECK(kinds.measures[0].rare.value().forces);
    check_rare(rarely(rare_plant("single_queue"), share_of("#q >= 25")), std::exp2(-25));
}

TEST_CASE("a rare marking at the end of a long horizon agrees with the exact method") {
    const Plant plant = measured_plant("tandem", {{"c", 15}});
    const MeasureOptions options = reach_by("#q1 == c and #q2 == c and #ph == 1", 100);
    check_rare(rarely(plant, options), measure(plant, options).measures.at(0).estimate.value);
}

TEST_CASE("copies are redrawn given the ages of their clocks") {
    check_rare(rarely(rare_plant("pumps"), share_of("#up == 0")),
               std::pow(5 / (5 + 1000 * std::tgamma(1.5)), 4));
    check_rare(rarely(ten_tasks("gamma(2, 1)"), late_at(50)), poisson_mass(50, 0, 20));
    check_rare(rarely(ten_tasks("gamma(2, 1)"), reach_by("#done == 10", 4)), poisson_mass(4, 20, 80));
}

TEST_CASE("short work with a heavy tail is not lost beside longer work") {
    const Plant plant = plant_from(GENERATE(R"toml(places = { a = 1, b = 1, c = 1, done = 0 }
goal.at_least = "3*done"
[transitions]
x = { in = "a", out = "done", law = "lognormal(0, 0.5)" }
y = { in = "b", out = "done", law = "lognormal(0, 0.5)" }
z = { in = "c", out = "done", law = "lognormal(-3, 1)" })toml",
                                            R"toml(resources = { a = 1, b = 1, c = 1 }
jobs = { p = { route = "x" }, q = { route = "y" }, r = { route = "z" } }
[operations]
x = { needs = "a", duration = "lognormal(0, 0.5)" }
y = { needs = "b", duration = "lognormal(0, 0.5)" }
z = { needs = "c", duration = "lognormal(-3, 1)" })toml"));
    const auto beyond = [](double z) { return std::erfc(z / std::sqrt(2.0)) / 2; };
    const double right = 2 * beyond(std::log(20) / 0.5) + beyond(std::log(20) + 3);  // a third is z's
    for (std::uint64_t seed = 1; seed <= 3; ++seed)
        check_rare(rarely(plant, late_at(20), {.seed = seed, .precision = 0.1}), right);
}

TEST_CASE("a timer that must outlast a repair is a rare event, though no place fills") {
    const Plant plant = plant_from(R"toml(places = { down = 1, up = 0, alarm = 0 }
[transitions]
mend = { in = "down", out = "up", rate = 1 }
ring = { in = "down", out = "alarm", law = "constant(20)" })toml");
    check_rare(rarely(plant, reach_by("#alarm > 0", {})), std::exp(-20));
}

TEST_CASE("unlikely branches are sampled by importance, at once or after a wait") {
    const Plant plant = plant_from(R"toml(parameters.wait = 0
places = { todo = 20, check = 0, bad = 0 }
[transitions]
make = { in = "todo", out = "check", delay = 1, servers = 1 }
pass = { in = "check", law = "constant(wait)", weight = 9999 }
scrap = { in = "check", out = "bad", law = "constant(wait)", weight = 1 })toml",
                                   {{"wait", GENERATE(0.0, 0.5)}});
    check_rare(rarely(plant, reach_by("#bad >= 3", {})), 1140e-12);
}

TEST_CASE("the risk of a plan at a failure rate of 1e-9 is the exact formula's") {
    const Plant plant = load({source_path("scenarios/models/spn1.toml")}, {{{"mu7", 1e-9}}});
    const SimulationOptions options{.search = {.depth = 1, .horizon = 1}, .precision = 0.2};
    check_rare(rarely(plant, reach_by("#P2 > 0", {}), options, BuiltInController::mpc), 5e-9);
    check_rare(rarely(plant, late_at(5), options, BuiltInController::mpc), 5e-9);
}

TEST_CASE("an expert's importance replaces the derived one") {
    MeasureOptions options = reach_before("#q == 20", "#q == 0");
    options.importance = "#q / 7";
    const Measurement result = rarely(rare_plant("single_queue"), options);
    check_rare(result, 1 / (std::exp2(20) - 1));
    CHECK(result.measures[0].rare.value().importance == "the given expression");
}

TEST_CASE("the intervals of rare events cover the truth") {
    constexpr int kSeeds = 12;
    const Plant plant = rare_plant("three_kinds");
    int covered = 0;
    double sum = 0;
    for (std::uint64_t seed = 1; seed <= kSeeds; ++seed) {
        const Interval found = rarely(plant, reach_by("#a == 0 or #b == 0 or #c == 0", 100), {.seed = seed})
                                   .measures.at(0)
                                   .estimate;
        covered += found.low <= 7.42655e-6 && 7.42655e-6 <= found.high ? 1 : 0;
        sum += found.value;
    }
    CHECK(covered >= 9);  // 1 in 450 sets of seeds has fewer
    CHECK(sum / kSeeds == Approx(7.42655e-6).epsilon(4 * 0.051 / std::sqrt(kSeeds)));
}

}  // namespace tokenrace::test
