#include "io/text/files.hpp"
#include "tests/analysis/measure/fixtures.hpp"

namespace tokenrace::test {
namespace {

Json measure_json(const std::string& file, const Options& options) {
    Json json = call("measure", file, options).json;
    json.erase("performance");
    return json;
}

Json study_of(const TemporaryFolder& folder, const std::string& text) {
    const std::string head = fmt::format("command = 'measure'\nmodel = '{}'\n", measured_path("tandem"));
    return call("run", folder.write("study.toml", head + text), {{"out", folder.path("out")}}).json;
}

}  // namespace

TEST_CASE("the program gives measures in the order asked") {
    const ProgramOutput output =
        run_program({"measure", measured_path("tandem"), "--throughput", "leave", "--reach", "#q1 == c",
                     "--mean", "#q1 + #q2", "--by", "0.2", "--throughput", "pass", "--json"});
    REQUIRE(output.status == 0);
    const Json json = Json::parse(output.out);
    std::vector<std::string> names;
    for (const Json& measure : json.at("measures")) names.push_back(measure.at("name"));
    CHECK(names == std::vector<std::string>{"leave", "#q1 == c", "#q1 + #q2", "pass"});
    CHECK(json["measures"][1]["method"] == "exact");
    CHECK(json["measures"][1]["bounds"][0].get<double>() == Approx(0.33526056186).epsilon(1e-10));
    CHECK_THAT(json["command_line"].get<std::string>(),
               mentions("--throughput leave --reach '#q1 == c' --mean"));
}

TEST_CASE("bad measures are refused by name") {
    const auto ask = [](const Options& options) { return call("measure", measured_path("tandem"), options); };
    CHECK_THROWS_WITH(ask({{"throughput", "leav"}}), mentions("Did you mean 'leave'?"));
    CHECK_THROWS_WITH(ask({{"mean", "#q3"}}), mentions("--mean") && mentions("q3"));
    CHECK_THROWS_WITH(ask({{"by", "3"}}), mentions("--by needs --reach"));
    CHECK_THROWS_WITH(ask({{"reach", "#q1 > 2"}, {"at", "3"}}), mentions("--at is for --mean"));
    CHECK_THROWS_WITH(ask({{"measure", "median:#q1"}}), mentions("must be one of mean"));
}

TEST_CASE("a simulated measure has the same bits on any threads, and across a checkpoint") {
    const TemporaryFolder folder;
    const auto ask = [&](const Options& more) {
        Options options{
            {"mean", "#q2"}, {"time-to", "#q2 == 3"}, {"method", "simulate"}, {"precision", "0.02"}};
        options.insert(options.end(), more.begin(), more.end());
        return measure_json(measured_path("tandem"), options);
    };
    const Json alone = ask({{"threads", "1"}});
    CHECK(alone["measures"][0]["runs"] != alone["measures"][1]["runs"]);
    CHECK(ask({{"threads", "3"}}) == alone);
    CHECK(ask({{"runs", "15"}, {"checkpoint", folder.path("saved.json")}})["runs"] == 15);
    CHECK(ask({{"checkpoint", folder.path("saved.json")}}) == alone);
}

TEST_CASE("the report marks the warm-up and draws each level") {
    const TemporaryFolder folder;
    REQUIRE(run_program({"measure", measured_path("tandem"), "--mean", "#q2", "--method", "simulate",
                         "--report", folder.path("page.html")})
                .status == 0);
    CHECK_THAT(read_file(folder.path("page.html")),
               mentions("#q2 over time") && mentions(">warm-up") && mentions("The level of q1"));
}

TEST_CASE("compare takes measures, and pairs their runs") {
    const Json exact =
        call("compare", measured_path("kanban"), {{"throughput", "in"}, {"case", "N=1"}, {"case", "N=2"}})
            .json;
    CHECK(exact["cases"][1]["difference"]["mean"].get<double>() ==
          Approx(0.17387170618 - 0.092584634633).epsilon(1e-9));
    const Json line = call("compare", measured_path("flow_line"), {{"case", "B=3"}, {"precision", "0.02"}})
                          .json["cases"][1];
    const auto interval = [](const Json& json) {
        return Interval{json["mean"], json["ci95"][0], json["ci95"][1]};
    };
    check_near(interval(line["difference"]), 0.77671153251 - 0.67046615832);
    CHECK(interval(line["difference"]).half_width() < interval(line["objective"]).half_width());
    const Json improved = call("compare", measured_path("flow_line"),
                               {{"improve", "true"}, {"mean", "throughput"}, {"precision", "0.005"}})
                              .json;
    CHECK(improved["bottleneck"] == "m2");
    CHECK_THROWS_WITH(call("compare", measured_path("kanban"), {{"throughput", "in"}, {"case", "at=3"}}),
                      mentions("same for all cases"));
}

TEST_CASE("a study shows measures, and arithmetic over them") {
    const TemporaryFolder folder;
    const Json plain =
        study_of(folder, "options = { throughput = 'leave', mean = '#q1 + #q2' }\nsweep.c = [5, 31]\n");
    const Json& cells = plain["studies"][0]["rows"][1]["cells"];
    CHECK(cells[1]["column"] == "mean #q1 + #q2");
    CHECK(cells[1]["value"].get<double>() == Approx(31.815003885));

    const Json formulas =
        study_of(folder,
                 "show = ['leave', '#q2', '10*leave - #q2 - c', 'measures.1.value / measures.leave']\n"
                 "options = { throughput = 'leave', mean = '#q2', method = 'simulate' }\n");
    const Json& row = formulas["studies"][0]["rows"][0]["cells"];
    const auto value = [&](int column) { return row[column]["value"].get<double>(); };
    const auto width = [&](int column) {
        return row[column]["ci95"][1].get<double>() - row[column]["ci95"][0].get<double>();
    };
    CHECK(value(2) == Approx(10 * value(0) - value(1) - 5));
    CHECK(width(2) == Approx(10 * width(0) + width(1)));
    CHECK(value(3) == Approx(value(1) / value(0)));
}

TEST_CASE("a bad show is refused before the work") {
    const TemporaryFolder folder;
    const std::string endless = "options = { throughput = 'leave', method = 'simulate', runs = 1e15 }\n";
    CHECK_THROWS_WITH(study_of(folder, endless + "show = '2*leav'"),
                      mentions("study.toml:4") && mentions("Did you mean 'leave'?"));
    CHECK_THROWS_WITH(study_of(folder, endless + "show = '2*(leave'"), mentions("unclosed bracket"));
    const std::string simulation = fmt::format(
        "model = '{}'\noptions.runs = 1e15\nshow = 'duration.p90 - late.probability'", model_path("spn1"));
    CHECK_THROWS_WITH(call("run", folder.write("other.toml", simulation), {{"out", folder.path("out")}}),
                      mentions("no figure 'late.probability'"));
}

}  // namespace tokenrace::test
