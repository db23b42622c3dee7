// What the library says about its options, its input and its limits.
#include <cmath>
#include <random>

#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tokenrace/tokenrace.hpp"

namespace tokenrace {
namespace {

/// One wait of the given law, and the goal.
Model one_wait(const Timing& timing) {
    Model model;
    const PlaceId start = model.add_place("start", 1), done = model.add_place("done");
    model.add_transition({"wait", {{start}}, {{done}}, timing});
    model.goal = {Goal::Kind::at_least, {{done}}};
    return model;
}

std::string joined(const std::vector<std::string>& warnings) {
    std::string all;
    for (const std::string& warning : warnings) all += warning + "\n";
    return all;
}

}  // namespace

TEST_CASE("an option without effect is named, and a senseless value is refused") {
    const Plant plant = load({test::model_path("spn2")});
    std::vector<std::string> heard;
    SimulationOptions options{.runs = 100, .search = {.depth = 3}};
    options.controller.rollouts = 5;
    options.listener.on_warning = [&](const std::string& warning) { heard.push_back(warning); };
    const Simulation result = simulate(plant, BuiltInController::race, options);
    CHECK_THAT(joined(result.warnings),
               mentions("--depth has no effect") && mentions("--rollouts has no effect"));
    CHECK(heard == result.warnings);
    CHECK_THAT(joined(simulate(plant, BuiltInController::mpc, options).warnings), !mentions("--depth"));
    CHECK_THAT(joined(plan(plant, {.search = {.horizon = 2}}).warnings), mentions("--horizon has no effect"));

    CHECK_THROWS_WITH(simulate(plant, BuiltInController::race, {.search = {.depth = 0}}),
                      mentions("--depth is '0'"));
    CHECK_THROWS_WITH(simulate(plant, BuiltInController::race, {.deadline = std::nan("")}),
                      mentions("--deadline"));
    const test::ProgramOutput typed =
        test::run_program({"simulate", test::model_path("spn1"), "--controller", "race", "--depth", "abc"});
    CHECK(typed.status == 2);
    CHECK_THAT(typed.err, mentions("--depth is 'abc'"));
}

TEST_CASE("one run has no interval") {
    const Simulation one = simulate(one_wait({Law::exponential, {1}}), BuiltInController::race, {.runs = 1});
    CHECK(std::isinf(one.duration.value_or(Simulation::Durations{}).mean.half_width()));
    const test::ProgramOutput printed =
        test::run_program({"simulate", test::model_path("spn1"), "--runs", "1", "--json"});
    CHECK_THAT(printed.out, mentions("\"ci95\": null") && mentions("one run gives no interval"));
}

TEST_CASE("an interval that is not called doubtful covers the mean") {
    const auto trusted_and_missed = [](const Timing& law, double mean, std::uint64_t runs) {
        const Plant plant(one_wait(law));
        std::pair<int, int> counts;
        for (std::uint64_t seed = 0; seed < 200; ++seed) {
            const auto found =
                simulate(plant, BuiltInController::race, {.runs = runs, .seed = seed, .threads = 1})
                    .duration.value_or(Simulation::Durations{});
            if (found.doubtful) continue;
            ++counts.first;
            if (mean < found.mean.low || mean > found.mean.high) ++counts.second;
        }
        return counts;
    };
    // Of 200 true intervals 10 miss, with a standard deviation of 3.1. Unmarked, about 50 of these would.
    CHECK(trusted_and_missed({Law::lognormal, {0, 2}}, std::exp(2), 100).second <= 22);
    const auto [trusted, missed] = trusted_and_missed({Law::exponential, {1}}, 1, 1000);
    CHECK(trusted >= 190);
    CHECK(missed <= 22);
}

TEST_CASE("runs that are cut off before the deadline widen the interval of lateness") {
    const Simulation result =
        simulate(one_wait({Law::exponential, {1}}), BuiltInController::race, {.deadline = 3, .max_time = 1});
    const Interval late = result.late.value_or(Interval{});
    CHECK((late.low <= std::exp(-3) && std::exp(-1) - 0.02 <= late.high));
    CHECK_THAT(joined(result.warnings), mentions("neither late nor on time"));
}

TEST_CASE("a reader's warnings reach every result") {
    const test::TemporaryFolder folder;
    const Plant plant =
        load({folder.write("latin1.toml",
                           "format = 1\n# caf\xe9\nplaces = { a = 1, b = 0 }\ngoal = { at_least = 'b' }\n"
                           "[transitions]\nt = { in = 'a', out = 'b', delay = 1 }\n")});
    REQUIRE_FALSE(plant.warnings().empty());
    CHECK_THAT(joined(plan(plant).warnings), mentions(plant.warnings().front()));
    CHECK_THAT(joined(simulate(plant).warnings), mentions(plant.warnings().front()));
    CHECK_THAT(joined(inspect(plant).warnings), mentions(plant.warnings().front()));
}

TEST_CASE("a plan says when it met its time limit") {
    CHECK_FALSE(plan(load({test::model_path("spn1")}), {.time_limit = 600}).stopped_by_time_limit);
    std::string jobs = "20 15\n";
    std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
    for (int job = 0; job < 20; ++job) {
        for (int step = 0; step < 15; ++step)
            jobs += std::to_string((job + step * (1 << job % 4)) % 15) + " " +
                    std::to_string(1 + random() % 99) + (step < 14 ? " " : "\n");
    }
    const test::TemporaryFolder folder;
    const Plan hurried = plan(load({folder.write("jobs.txt", jobs)}), {.time_limit = 0.01});
    CHECK((hurried.stopped_by_time_limit && !hurried.optimal));
}

TEST_CASE("the library and the program continue each other's checkpoints") {
    const test::TemporaryFolder folder;
    const std::string file = test::model_path("spn1"), saved = folder.path("saved.json");
    REQUIRE(test::run_program({"simulate", file, "--runs", "3e2", "--set", "mu7=0.50", "--scenario",
                               "nominal", "--checkpoint", saved})
                .status == 0);
    const Plant plant = load({file}, {{{"mu7", 0.5}}});
    const auto mean = [&](const SimulationOptions& options) {
        return simulate(plant, BuiltInController::mpc, options)
            .duration.value_or(Simulation::Durations{})
            .mean.value;
    };
    CHECK(mean({.runs = 900, .checkpoint = {saved}}) == mean({.runs = 900}));
    CHECK_THROWS_WITH(mean({.runs = 400, .checkpoint = {saved}}), mentions("900"));
    CHECK_THROWS_AS(mean({.runs = 900, .seed = 2, .checkpoint = {saved}}), InputError);
}

TEST_CASE("studies and trials of risk are functions of the library") {
    const test::TemporaryFolder folder;
    const Ranks ranks;
    CHECK(ranks.is_first());
    const StudyResults results =
        run_studies({test::source_path("scenarios/lefebvre2017/table3.toml")}, {folder.path("out")});
    const StudyTable& table = results.tables.at(0);
    CHECK(table.columns.at(2) == "scenario 3");
    CHECK(table.cells.at(1).at(0).value == 52);
    CHECK(table.cells.at(1).at(2).value == 126);
    CHECK(std::filesystem::exists(folder.path("out/report.html")));

    const RiskTrial trial =
        try_risk(load({test::model_path("spn1")}, {{{"mu7", 0.1}}}), {.sequence = "T3 T4 T4 T4 T4 T4"});
    CHECK(trial.simulated.value_or(Interval{}).value == Approx(1 - std::exp(-0.5)).margin(0.025));
}

}  // namespace tokenrace
