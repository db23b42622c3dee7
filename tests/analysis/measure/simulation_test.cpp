#include "tests/analysis/measure/fixtures.hpp"

namespace tokenrace::test {
namespace {

int covered_in_200_seeds(const Plant& plant, const MeasureOptions& options, double precision, double right) {
    int covered = 0;
    for (std::uint64_t seed = 1; seed <= 200; ++seed) {
        const Interval found = simulated(plant, options, precision, seed).measures.at(0).estimate;
        covered += found.low <= right && right <= found.high ? 1 : 0;
    }
    return covered;
}

constexpr const char* kTwoFates = R"toml(
    [places]
    start = 1
    left = 0
    a = 0
    b = 0
    [transitions]
    stop = { in = "start", out = "left", rate = 1 }
    go = { in = "start", out = "a", rate = 3 }
    ab = { in = "a", out = "b", rate = 2 }
    ba = { in = "b", out = "a", rate = 1 })toml";

}  // namespace

TEST_CASE("intervals cover the truth in 90% of 200 seeds") {
    CHECK(covered_in_200_seeds(measured_plant("queue"), {{{MeasureKind::mean, "#q"}}}, 0.1, 9) >= 180);
}

TEST_CASE("simulation agrees with the exact solver on every kind of measure") {
    const Plant fms = measured_plant("fms");
    const Plant tandem = measured_plant("tandem");
    const std::vector<Measure> mixed{{MeasureKind::time_to, "#q2 == 3"},
                                     {MeasureKind::throughput, "leave"},
                                     {MeasureKind::reach, "#q1 == c"},
                                     {MeasureKind::mean, "#q1 > 2"},
                                     {MeasureKind::mean, "#q2 - #q1"}};
    const std::vector<std::pair<Plant, MeasureOptions>> questions{
        {fms, {}}, {tandem, {mixed, 0.2, 0.2}}, {tandem, {mixed, {}, {}, "#q2 == 1"}}};
    for (const auto& [plant, options] : questions) {
        const Measurement exact = measure(plant, options);
        const Measurement found = simulated(plant, options, 0.03);
        REQUIRE(found.measures.size() == exact.measures.size());
        CHECK(found.precision_met);
        for (std::size_t k = 0; k < exact.measures.size(); ++k) {
            CAPTURE(exact.measures[k].name);
            CHECK(exact.measures[k].method == MeasureMethod::exact);
            CHECK((options.measures.empty() || found.measures[k].name == options.measures[k].subject));
            check_near(found.measures[k].estimate, exact.measures[k].estimate.value);
        }
    }
}

TEST_CASE("a fixed service time gives the mean of Pollaczek and Khinchine, under any controller") {
    const Plant plant = plant_from(
        "[places]\nq = 0\n[transitions]\narrive = { out = 'q', rate = 0.7 }\n"
        "serve = { in = 'q', delay = 1, servers = 1 }\n");
    const MeasureOptions stock{{{MeasureKind::mean, "#q"}}};
    check_near(measure(plant, stock).measures[0].estimate, 0.7 + 0.49 / 0.6);
    // This one serves only while there are three or more, so two stay for good.
    const CustomController hoarder = [](const Observation& seen) -> std::optional<TransitionId> {
        return seen.marking[0] >= 3 ? std::optional(seen.choices[0].transition) : std::nullopt;
    };
    const Plant markovian = plant_from(
        "[places]\nq = 0\n[transitions]\narrive = { out = 'q', rate = 0.7 }\nserve = { in = 'q' }\n");
    const Measured held = measure(markovian, stock, hoarder).measures[0];
    CHECK(held.method == MeasureMethod::simulate);
    check_near(held.estimate, 2);
    CHECK_THROWS_WITH(measure(plant, {.method = MeasureMethod::exact}), mentions("'serve' has the delay 1"));
}

TEST_CASE("the warm-up outlasts a long backlog and a slow failure") {
    const Measurement backlog =
        simulated(plant_from("[places]\nq = 3000\n[transitions]\narrive = { out = 'q', rate = 0.5 }\n"
                             "serve = { in = 'q', rate = 1, servers = 1 }\n"),
                  {{{MeasureKind::mean, "#q"}}});
    check_near(backlog.measures[0].estimate, 1);
    CHECK(backlog.window->warm_up > 5000);
    const Plant rare = plant_from(
        "[places]\nup = 1\n[transitions]\nwork = { read = 'up', rate = 1 }\nfail = { in = 'up', rate = 2e-4 "
        "}\n"
        "mend = { out = 'up', inhibit = 'up', rate = 6e-4 }\n");
    check_near(simulated(rare, {{{MeasureKind::throughput, "work"}}}, 0.05).measures[0].estimate, 0.75);
}

TEST_CASE("a plant that repeats itself has an honest interval") {
    const Plant plant = plant_from(
        "[places]\na = 1\nb = 0\n[transitions]\nab = { in = 'a', out = 'b', delay = 3 }\n"
        "ba = { in = 'b', out = 'a', delay = 4.1 }\n");
    const Measurement found = measure(plant);
    check_near(found.measures[0].estimate, 3 / 7.1);
    check_near(found.measures[2].estimate, 1 / 7.1);
    CHECK(found.warnings.empty());
}

TEST_CASE("what has no long run gets a message and no number") {
    const MeasureMethod method = GENERATE(MeasureMethod::automatic, MeasureMethod::simulate);
    const SimulationOptions small{.max_firings = 200'000, .search = {.max_states = 10'000}};
    const auto ask = [&](const Plant& plant, const std::string& mean) {
        return measure(plant, {.measures = {{MeasureKind::mean, mean}}, .method = method},
                       BuiltInController::automatic, small);
    };
    CHECK_THROWS_WITH(ask(measured_plant("queue", {{"load", 1.1}}), "#q"),
                      mentions("unstable") && mentions("place 'q'"));
    CHECK_THROWS_WITH(ask(measured_plant("queue", {{"load", 1}}), "#q > 0"), mentions("place 'q'"));
    CHECK_THROWS_WITH(ask(measured_plant("queue"), "#done"), mentions("place 'done' grows without bound"));
    CHECK_THROWS_WITH(ask(measured_plant("tandem"), "1/#q2"), mentions("divides by zero"));
    const Plant trap = plant_from(
        "[places]\nidle = 1\na = 0\nb = 0\n[transitions]\ngo = { in = 'idle', out = 'a', rate = 1 }\n"
        "ab = { in = 'a', out = 'b' }\nba = { in = 'b', out = 'a' }\n");
    CHECK_THROWS_WITH(ask(trap, "#a"), mentions("trap of immediate transitions") && mentions("'ab', 'ba'"));
    CHECK_THROWS_WITH(measure(trap, {.measures = {{MeasureKind::reach, "#a > 1"}}, .method = method}),
                      mentions("trap of immediate"));
    CHECK_THROWS_WITH(measure(measured_plant("kanban", {{"N", 3}}), {.method = MeasureMethod::exact},
                              BuiltInController::automatic, small),
                      mentions("past --max-states (10000)"));
}

TEST_CASE("closed classes are told of, and a count that ends has a mean") {
    const Plant plant = plant_from(kTwoFates);
    for (const Measurement& found : {measure(plant), simulated(plant, {}, 0.2)}) {
        CHECK_THAT(warnings_in(found), mentions("closed class") && mentions("deadlock"));
        REQUIRE(found.measures.at(1).name == "#left");
        check_near(found.measures[1].estimate, 0.25);
        check_near(found.measures[3].estimate, 0.5);
    }
    check_near(simulated(plant, {{{MeasureKind::reach, "#left > 0"}}}, 0.1).measures[0].estimate, 0.25);
    CHECK_THAT(measure(plant, {{{MeasureKind::time_to, "#left > 0"}}}).error, mentions("infinite"));
    CHECK_THROWS_WITH(simulated(plant, {{{MeasureKind::time_to, "#left > 0"}}}), mentions("infinite"));
}

TEST_CASE("a place that only counts does not stand in the way") {
    const Plant plant = plant_from(
        "[places]\nq = 0\ndone = 0\n[transitions]\narrive = { out = 'q', rate = 1, guard = '#q < 1' }\n"
        "serve = { in = 'q', out = 'done', rate = 3 }\n");
    CHECK(measure(plant).measures[0].method == MeasureMethod::exact);
    for (const Measurement& found : {measure(plant), simulated(plant, {})}) {
        CHECK_THAT(warnings_in(found), mentions("no long-run mean: #done"));
        REQUIRE(found.measures.size() == 3);
        check_near(found.measures[2].estimate, 0.75);
    }
}

TEST_CASE("what was never seen gets a bound") {
    const MeasureOptions options{{{MeasureKind::mean, "#q > 60"}}, {}, {}, {}, MeasureMethod::simulate};
    const Measurement found = measure(measured_plant("queue", {{"load", 0.3}}), options,
                                      BuiltInController::automatic, {.max_runs = 30});
    CHECK(found.measures[0].estimate.value == 0);
    CHECK(found.measures[0].estimate.high > 0);
    CHECK_THAT(warnings_in(found), mentions("only a bound"));
}

TEST_CASE("lateness is the tail of the time to the goal") {
    const Plant plant = plant_from(
        "[places]\nraw = 2\ndone = 0\n[transitions]\nwork = { in = 'raw', out = 'done', rate = 1, servers = "
        "1 }\n"
        "[goal]\nat_least = '2*done'\n");
    const MeasureOptions late{{{MeasureKind::late, "3"}}};
    CHECK(measure(plant, late).measures[0].estimate.value == Approx(4 * std::exp(-3)).epsilon(1e-12));
    check_near(simulated(plant, late).measures[0].estimate, 4 * std::exp(-3));
    CHECK_THROWS_WITH(measure(measured_plant("queue"), late), mentions("--late needs a goal"));
}

TEST_CASE("simulated levels are the exact ones, and courses start at the start") {
    const MeasureOptions options{.measures = {{MeasureKind::mean, "#q1"}}, .illustrations = true};
    const Measurement exact = measure(measured_plant("tandem"), options);
    const Measurement found = simulated(measured_plant("tandem"), options);
    REQUIRE(found.levels.at(1).shares.size() == 6);
    for (std::size_t level = 0; level < 6; ++level)
        CHECK(found.levels[1].shares[level] == Approx(exact.levels[1].shares[level]).margin(0.01));
    const auto& points = found.courses.at(0).points;
    CHECK(points.front().second.high < exact.measures[0].estimate.value);
    check_near(points.back().second, exact.measures[0].estimate.value);
}

}  // namespace tokenrace::test
