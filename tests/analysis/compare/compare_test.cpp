#include "tokenrace/compare.hpp"

#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

using namespace tokenrace;
using namespace tokenrace::core;
using namespace tokenrace::test;

namespace {

/// Work of 600 that resumes takes 600 (1 + mttr / mtbf) on average.
const char* const kOneOperation = R"(format = 1
interrupted = "resume"
resources = { spare = { mtbf = 5, mttr = 1 }, m = { mtbf = 100, mttr = 10 } }
operations = { o = { needs = "m", duration = 600 }, p = { needs = "spare", duration = 1 } }
jobs = { j = "o", k = "p" }
)";

/// The saw is busier, but only the oven's one order has a due date.
const char* const kBusyIsNotBottleneck = R"(format = 1
unit = "h"
start = 2027-01-04T06:00:00
shifts.days = ["Mon-Fri 06:00-10:00", "Mon-Fri 11:00-14:00"]
resources = { saw = 1, oven = { shift = "days" }, unused = 1 }
operations = { cut = { needs = "saw", duration = 10, cv = 0.2 }, bake = { needs = "oven", duration = 12 } }
jobs = { stock = { route = "cut", executions = 9 }, rush = { route = "bake", due = 10 } }
)";

/// Two exponential stages, with means 1 / rate and 4.
const char* const kTwoStages = R"(format = 1
parameters = { rate = 1 }
places = { a = 1, b = 0, c = 0, tool = 1 }
goal = { at_least = "c" }
transitions.first = { in = "a", out = "b", rate = "rate" }
transitions.second = { in = "b + tool", out = "c + tool", rate = 0.25 }
)";

Json compared(const std::string& text, const Options& options) {
    const TemporaryFolder folder;
    return call("compare", folder.write("plant.toml", text), options).json;
}

/// To five standard errors.
void check_estimate(const Json& estimate, double expected) {
    const double error = (estimate["ci95"][1].get<double>() - estimate["ci95"][0].get<double>()) / 3.92;
    CHECK(estimate["mean"].get<double>() == Approx(expected).margin(5 * error));
}

double width_of(const Json& estimate) {
    return estimate["ci95"][1].get<double>() - estimate["ci95"][0].get<double>();
}

}  // namespace

TEST_CASE("a difference is this case minus the first, on the same luck") {
    const Json cases = compared(kOneOperation, {{"controller", "fifo"},
                                                {"runs", "2000"},
                                                {"case", ""},
                                                {"case", "m.mttr=9"},
                                                {"case", "spare.count=3, controller=spt"},
                                                {"case", "m.count=0"}})["cases"];
    CHECK(cases[0]["label"] == "as it is");
    check_estimate(cases[0]["objective"], 660);
    check_estimate(cases[1]["objective"], 654);
    check_estimate(cases[1]["difference"], -6);
    CHECK(width_of(cases[1]["difference"]) < width_of(cases[1]["objective"]) / 5);
    CHECK(cases[2]["controller"] == "spt");
    CHECK(cases[2]["difference"]["mean"].get<double>() == Approx(0).margin(1e-4));
    CHECK(cases[3]["objective"]["mean"].is_null());
    CHECK_THAT(cases[3]["error"].get<std::string>(), mentions("cannot be made"));
}

TEST_CASE("the bottleneck is the resource whose improvement helps most") {
    const Json result = compared(kBusyIsNotBottleneck, {{"improve", "true"}, {"runs", "50"}});
    CHECK(result["bottleneck"] == "oven");
    REQUIRE(result["cases"].size() == 4);
    // Monday has 7 hours, so the work ends on Tuesday at 12:00; with a shift more, on Monday at 19:00.
    CHECK(result["cases"][0]["objective"]["mean"] == 20);
    CHECK(result["cases"][1]["label"] == "oven: a shift more");
    CHECK(result["cases"][1]["difference"]["mean"] == -17);
    CHECK(compared(kBusyIsNotBottleneck,
                   {{"improve", "true"}, {"runs", "50"}, {"objective", "makespan"}})["bottleneck"] == "saw");
    CHECK(compared(kBusyIsNotBottleneck,
                   {{"improve", "true"}, {"runs", "50"}, {"set", "rush.due=99"}})["bottleneck"]
              .is_null());

    const Json repairs = compared(kOneOperation, {{"improve", "true"}, {"runs", "500"}})["cases"][1];
    CHECK(repairs["label"] == "m: repairs twice as fast");
    check_estimate(repairs["difference"], -30);
}

TEST_CASE("a case may give a resource other hours") {
    // The oven's 12 hours of work are due at Monday 16:00.
    const auto tardiness = [](const std::string& change) {
        const Options options{{"controller", "edd"}, {"runs", "2"}, {"case", change}};
        return compared(kBusyIsNotBottleneck, options)["cases"][1]["objective"]["mean"];
    };
    CHECK(tardiness("oven.shift=Mon-Fri 07:00-22:00") == 3);
    CHECK(tardiness("oven.shifts=24/7") == 2);
    CHECK(tardiness("o*.shift=days + Mon 15:00-16:00; Mon 18:00-24:00") == 6);
    CHECK(tardiness("shift=oven=days") == 20);
    CHECK_THROWS_WITH(tardiness("oven.shift=06:00-22:00"), mentions("name the days"));
    CHECK_THROWS_WITH(tardiness("oven.shift=dayz"), mentions("Did you mean 'days'?"));
    CHECK_THROWS_WITH(tardiness("ovem.shift=days"), mentions("Did you mean 'oven'?"));
    CHECK_THROWS_WITH(compared(kOneOperation, {{"case", "m.shift=Mon"}}), mentions("'unit' of time"));
}

TEST_CASE("nets are compared by their duration") {
    const Json cases =
        compared(kTwoStages, {{"controller", "race"}, {"runs", "4000"}, {"case", "rate=0.5"}})["cases"];
    check_estimate(cases[0]["objective"], 5);
    check_estimate(cases[1]["difference"], 1);
    CHECK(width_of(cases[1]["difference"]) < width_of(cases[0]["objective"]) / 3);
    check_estimate(
        compared(kTwoStages, {{"runs", "500"},
                              {"case", "law=second=uniform(1, 3),--rate=first=4"}})["cases"][1]["objective"],
        2.25);

    const Json improved = compared(kTwoStages, {{"improve", "true"}, {"runs", "2000"}});
    CHECK(improved["bottleneck"] == "second");
    check_estimate(improved["cases"][1]["difference"], -2);
    CHECK(improved["cases"][3]["label"] == "tool: a token more");
}

TEST_CASE("a comparison is the same on any threads, and across a checkpoint") {
    const TemporaryFolder folder;
    const std::string file = folder.write("shop.toml", kOneOperation), checkpoint = folder.path("saved");
    const auto run = [&](const std::string& one, const std::string& runs, const std::string& option,
                         const std::string& value) {
        return call("compare", file, {{"controller", "fifo"}, {"case", one}, {"runs", runs}, {option, value}})
            .json;
    };
    const Json whole = run("m.mttr=5", "900", "threads", "1");
    CHECK(run("m.mttr=5", "900", "threads", "3")["cases"] == whole["cases"]);
    std::ignore = run("m.mttr=5", "300", "checkpoint", checkpoint);
    const Json resumed = run("m.mttr=5", "900", "checkpoint", checkpoint);
    CHECK(resumed["cases"] == whole["cases"]);
    CHECK(resumed["performance"]["new_runs"] < whole["performance"]["new_runs"]);
    CHECK_THROWS_AS(run("m.mttr=6", "900", "checkpoint", checkpoint), InputError);
}

TEST_CASE("a bad case is refused by its label") {
    const auto refusal = [](const std::string& one, const char* cause) {
        CHECK_THROWS_WITH(compared(kOneOperation, {{"controller", "fifo"}, {"case", one}}),
                          mentions("in case '" + one + "'") && mentions(cause));
    };
    refusal("m.cuont=2", "m.count");
    refusal("controller=best", "fifo");
    refusal("edd", "NAME=VALUE");
    refusal("seed=2", "same for all cases");
    CHECK_THROWS_WITH(compared(kOneOperation, {}), mentions("--case or --improve"));
}

TEST_CASE("the library compares plants that were made in code") {
    const TemporaryFolder folder;
    const Plant plant = load({folder.write("shop.toml", kOneOperation)});
    Shop faster = *plant.shop();
    faster.operations[0].duration = fixed_time(500);
    const SimulationOptions options{.runs = 500};
    const CaseComparison result = compare(
        {{"old", plant, BuiltInController::fifo}, {"new", Plant(faster), BuiltInController::fifo}}, options);
    const Interval difference = result.cases[1].difference.value_or(Interval{});
    CHECK(difference.value == Approx(-110).margin(2.6 * difference.half_width()));
    CHECK(
        result.cases[0].objective.value_or(Interval{}).value ==
        simulate(plant, BuiltInController::fifo, options).objective.value_or(ObjectiveEstimate{}).mean.value);
    CHECK(compare_improvements(plant, BuiltInController::automatic, options).bottleneck == "m");
    CHECK_THROWS_WITH(compare({{"shop", plant, BuiltInController::fifo},
                               {"net", load({folder.write("net.toml", kTwoStages)})}}),
                      mentions("cannot be compared"));
}
