#include "io/text/files.hpp"
#include "tests/analysis/rare/fixtures.hpp"

namespace tokenrace::test {
namespace {

using RareFinding = Measured::Rare::Finding;

void check_proved(const Measurement& result, RareFinding finding, const std::string& words) {
    const Measured& found = result.measures.at(0);
    CHECK(found.method == MeasureMethod::exact);
    CHECK(found.estimate.high == (finding == RareFinding::certain ? 1 : 0));
    CHECK(found.rare.value().finding == finding);
    CHECK_THAT(found.rare.value().proof, mentions(words));
}

}  // namespace

TEST_CASE("an event that cannot happen is said to be impossible, with the reason") {
    check_proved(rarely(rare_plant("pumps"), share_of("#up + #down > 4 or not #up >= 0")),
                 RareFinding::impossible, "state equation");
    check_proved(rarely(rare_plant("three_kinds"), reach_by("#a == 4", 5)), RareFinding::impossible,
                 "64 markings");
    const Plant fixed = plant_from(
        "resources.saw = 1\noperations.cut = { needs = 'saw', duration = 5 }\njobs.order = { route = 'cut' "
        "}");
    check_proved(rarely(fixed, late_at(5)), RareFinding::impossible, "chance has no say");
    check_proved(rarely(fixed, late_at(4.9)), RareFinding::certain, "chance has no say");
}

TEST_CASE("an event that is never hit gets an upper bound") {
    const Plant plant = plant_from(R"toml(places = { job = 1, done = 0 }
transitions.work = { in = "job", out = "done", law = "uniform(1, 2)" })toml");
    const Measurement result = rarely(plant, reach_by("#done > 0", 0.9), {.max_runs = 30});
    const Measured& found = result.measures.at(0);
    CHECK(found.rare.value().finding == RareFinding::never_hit);
    CHECK(found.estimate.value == 0);
    CHECK(found.estimate.high == Approx(3.84 / static_cast<double>(found.rare.value().trees)).epsilon(0.01));
    CHECK_THAT(warnings_in(result), mentions("never hit") && mentions("upper bound"));
}

TEST_CASE("an interval that rests on a few repetitions is not to be trusted") {
    const Measurement result =
        rarely(rare_plant("single_queue"), reach_before("#q == 20", "#q == 0"), {.max_runs = 12});
    CHECK_FALSE(result.measures.at(0).rare.value().is_trusted);
    CHECK_THAT(warnings_in(result), mentions("not to be trusted"));
}

TEST_CASE("the default method turns to rare for those measures alone that need it") {
    const Measurement result = measure(rare_plant("pumps"), {{{MeasureKind::mean, "#down > 0"},
                                                              {MeasureKind::mean, "#up == 0"},
                                                              {MeasureKind::throughput, "fail"}}});
    REQUIRE(result.measures.size() == 3);
    CHECK(result.measures[0].method == MeasureMethod::simulate);
    CHECK(result.measures[1].method == MeasureMethod::rare);
    CHECK(result.measures[1].name == "#up == 0");
    CHECK(result.measures[2].method == MeasureMethod::simulate);
}

TEST_CASE("questions that the rare method cannot answer are refused") {
    const Plant plant = rare_plant("single_queue");
    CHECK_THROWS_WITH(rarely(plant, share_of("#q")), mentions("rare needs --reach, --late"));
    CHECK_THROWS_WITH(rarely(plant, reach_by("#q == 90", {}), {.max_firings = 10'000}),
                      mentions("Give --by or --before"));
    MeasureOptions options = reach_by("#q == 9", 1);
    options.importance = "#q";
    CHECK_THROWS_WITH(measure(plant, options), mentions("--importance needs --method rare"));
}

TEST_CASE("a rare event has the same bits on any threads, and across a checkpoint") {
    const TemporaryFolder folder;
    const auto ask = [&](const Options& more) {
        Options options{{"late", "850"}, {"method", "rare"}, {"precision", "0.15"}};
        options.insert(options.end(), more.begin(), more.end());
        Json json = call("measure", rare_path("long_job"), options).json;
        json.erase("performance");
        return json;
    };
    const Json alone = ask({{"threads", "1"}});
    CHECK(alone["measures"][0]["rare"]["importance"] == "slack against the deadline");
    CHECK(ask({{"threads", "3"}, {"runs", "50"}, {"checkpoint", folder.path("saved.json")}})["runs"] == 50);
    CHECK(ask({{"threads", "3"}, {"checkpoint", folder.path("saved.json")}}) == alone);
}

TEST_CASE("simulate points to the rare method, whose report has the tail and a way to the event") {
    const TemporaryFolder folder;
    const std::string model = source_path("scenarios/models/spn1.toml");
    CHECK_THAT(run_program({"simulate", model, "--set", "mu7=1e-9", "--deadline", "20"}).out,
               mentions("--late"));
    CHECK_THAT(
        run_program({"simulate", rare_path("long_job"), "--controller", "fifo", "--deadline", "1000"}).out,
        mentions("--late"));
    REQUIRE(
        run_program({"measure", rare_path("long_job"), "--late", "900", "--report", folder.path("page.html")})
            .status == 0);
    CHECK_THAT(read_file(folder.path("page.html")),
               mentions("The tail of the duration") && mentions("mill fails"));
}

}  // namespace tokenrace::test
