#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::test {
namespace {

TEST_CASE("where nothing is to decide, plan and race differ by nothing") {
    const Comparison both = compare(scenario_net("line", {{"parts", 6}}).model(), BuiltInController::plan,
                                    BuiltInController::race, {.runs = 300});
    REQUIRE((both.difference && both.first.duration));
    CHECK(both.first.duration->mean.half_width() > 0.5);
    CHECK(std::abs(both.difference->value) + both.difference->half_width() < 1e-6);
}

TEST_CASE("a study pairs its cells, and each one's command line says so") {
    const TemporaryFolder folder;
    const std::string study =
        folder.write("study.toml", "format = 1\nmodel = '" + model_path("line") + R"toml('
        command = "simulate"
        options = { runs = 200 }
        columns = [{ label = "plan", options.controller = "plan" }, { label = "race", options.controller = "race" }]
    )toml");
    const Json json = call("run", study, {{"out", folder.path("out")}}).json;
    const Json& interval = json["studies"][0]["rows"][0]["differences"][0]["ci95"];
    CHECK(interval[1].get<double>() - interval[0].get<double>() < 1e-6);
    CHECK_THAT(json.dump(), mentions("--paired"));
}

TEST_CASE("an operation of random length is productive for as long as it takes") {
    const TemporaryFolder folder;
    const std::string shop = folder.write("shop.toml", R"toml(resources.machine = 1
        operations.op = { duration = 10, needs = "machine" }
        jobs.part = "op")toml");
    const Simulation runs = simulate(load({shop}, {.law = {"part.op=weibull(0.5, 2)"}}),
                                     BuiltInController::race, {.runs = 500, .usage = true});
    REQUIRE((runs.usage && runs.duration));
    CHECK(runs.usage->resources.at(0).busy == Approx(runs.duration->mean.value));
    CHECK(runs.usage->resources.at(0).productive == Approx(runs.duration->mean.value));
}

}  // namespace
}  // namespace tokenrace::test
