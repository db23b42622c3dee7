#include "analysis/study/study.hpp"

#include <cmath>

#include "io/text/files.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

/// An exponential wait, then a fixed one. With `grow`, the first overflows a place.
constexpr const char* kTwoWaits = R"(format = 1
parameters = { mu = 1, d = 2, grow = 0, seed = 0 }
places = { a = 1, b = 0, c = 0, heap = "grow * 2147483647" }
transitions.wait = { in = "a", out = "b + heap", rate = "mu" }
transitions.work = { in = "b", out = "c", delay = "d" }
goal.at_least = "c"
)";

class StudyFolder : public TemporaryFolder {
public:
    StudyFolder() { write("waits.toml", kTwoWaits); }

    Answer run(const std::string& study, Options options = {}) const {
        options.emplace_back("out", path("out"));
        return call("run", write("study.toml", "model = 'waits.toml'\n" + study), options);
    }
};

Json cell_of(const Answer& result, int row, int column) {
    return result.json.at("studies").at(0).at("rows").at(row).at("cells").at(column);
}

Json lasting_part(Json json) {
    json.erase("performance");
    return json;
}

}  // namespace

TEST_CASE("a cell's settings come from the top, the row, the sweep and the column, in that order") {
    const Study study = read_study({"dir/s.toml", R"(
        model = "m.toml"
        options = { runs = 5, seed = 1 }
        set = { a = 1, b = "2*3" }
        rows = [{ label = "x", set = { a = 2 } }, { model = "n.toml" }]
        columns = [{ options = { seed = 9 }, published = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, "", "1/3"] },
                   { label = "p", command = "inspect", set = { c = 0 } }]
        [sweep]
        scenario = [2, "robust"]
        set.c = { from = 0.1, to = 0.3, step = 0.1 })"});
    REQUIRE(study.rows.size() == 12);
    CHECK(study.headings == std::vector<std::string>{"case", "scenario", "c"});
    CHECK(study.rows[5].label == "x, scenario=robust, c=0.3");
    CHECK(study.columns[0].label == "seed=9");
    CHECK(study.columns[0].published[10].is_null());
    CHECK(study.rows[5].cells[0].requests[0].options() ==
          Request::Options{
              {"runs", {"5"}}, {"seed", {"9"}}, {"scenario", {"robust"}}, {"set", {"a=2", "b=6", "c=0.3"}}});
    CHECK(study.rows[6].cells[1].requests[0].command_line() ==
          "tokenrace inspect dir/n.toml --set a=1 --set b=6 --set c=0 --scenario 2");
    CHECK(study.rows[6].cells[1].show == "markings");
}

TEST_CASE("a fault in a study is named with its line") {
    const auto [text, message] = GENERATE(table<std::string, std::string>({
        {"titel = 'x'", ":2: the study has the unknown key 'titel'. Did you mean 'title'?"},
        {"command = 'simulat'", ":2: the command is 'simulat'"},
        {"compare = 'x'", ":2: 'compare' is 'x', which is no column's label"},
        {"command = 'run'", ":2: the command is 'run'"},
        {"[options]\nrnus = 5", ":3: 'rnus' is not an option of simulate. Did you mean 'runs'?"},
        {"[options]\nscenario = 4", ":3: the option --scenario is '4'"},
        {"[options]\nruns = [1, 2]", ":3: the option 'runs' takes one value"},
        {"[options]\ncheckpoint = 'f'", ":3: the option 'checkpoint' changes no figure"},
        {"[[columns]]\nlabel = 'c'\noptions.runs = -1", ":4: the option --runs is '-1'"},
        {"[[columns]]\npublished = [1, 2]", ":3: 'published' needs one figure for each row"},
        {"[[rows]]\nmodel = 'none.toml'", "none.toml: cannot read it"},
        {"[sweep]\nmu = []", ":3: 'mu' has no values"},
        {"[sweep]\nmu = { from = 1, to = 2, step = 0 }", ":3: the range of 'mu' never gets"},
        {"[sweep]\nmu = { from = 1, to = 1e12 }", ":3: the study is past the limit of 100,000"},
        {"[sweep]\nmu = { from = 1, to = 999 }\nd = { from = 1, to = 999 }",
         ":4: the study is past the limit"},
        {"[sweep]\nmu = [1]\n[average_over]\nmu = [2]", ":5: 'mu' is swept twice"},
        {"[sweep]\nmuu = [1]", "'muu', which is not a parameter of this model. Did you mean 'mu'?"},
        {"[sweep]\nseed = [1, 2]", ":3: 'seed' is both an option and a parameter"},
        {"options.runs = 9\nshow = 'duration.maen'",
         ":3: the result of simulate has no figure 'duration.maen'. Did"},
    }));
    CHECK_THROWS_WITH(StudyFolder().run(text), mentions("study.toml:") && mentions(message));
}

TEST_CASE("a study's cells are their commands' results, and their differences are paired") {
    const StudyFolder folder;
    const Answer result = folder.run(R"(
        options = { controller = "race", runs = 4000 }
        sweep.mu = [0.5, 2]
        columns = [{ label = "=short", published = [4, ""] }, { label = "long", set.d = 5 },
                   { label = "worst", show = "duration.max" }])");
    REQUIRE(result.status == Status::answered);
    const Json alone = call("simulate", folder.path("waits.toml"),
                            {{"controller", "race"}, {"runs", "4000"}, {"set", "mu=0.5"}, {"paired", "true"}})
                           .json;
    CHECK_THAT(result.json.at("results").at(0).at("command_line").get<std::string>(), mentions("--paired"));
    CHECK(cell_of(result, 0, 0).at("value") == alone.at("duration").at("mean"));
    CHECK(cell_of(result, 0, 0).at("ci95") == alone.at("duration").at("ci95"));
    CHECK(cell_of(result, 0, 0).at("published") == 4);
    CHECK(cell_of(result, 0, 2).at("value") == alone.at("duration").at("max"));
    CHECK(cell_of(result, 1, 1).at("value").get<double>() == Approx(5.5).margin(5 * 0.5 / std::sqrt(4000)));
    CHECK(result.json.at("performance").at("new_runs") == 4 * 4000);

    // Both draw the same wait, so each run differs by 3, up to the tick.
    const Json difference = result.json.at("studies").at(0).at("rows").at(0).at("differences").at(0);
    CHECK(difference.at("first") == "long");
    for (const Json& bound : difference.at("ci95")) CHECK(bound.get<double>() == Approx(3).margin(1e-6));

    CHECK(lasting_part(Json::parse(read_file(folder.path("out/results.json")))) == lasting_part(result.json));
    CHECK_THAT(read_file(folder.path("out/results.csv")), mentions("study,mu=0.5,'=short,duration.mean,"));
    CHECK_THAT(read_file(folder.path("out/report.html")), mentions("worst"));
}

TEST_CASE("each column is compared with the one that `compare` names, however many there are") {
    std::string study = "options = { controller = 'race', runs = 20 }\ncompare = 'd=7'\n";
    for (int d = 1; d <= 20; ++d) study += "[[columns]]\nset.d = " + std::to_string(d) + "\n";
    const Json differences =
        StudyFolder().run(study).json.at("studies").at(0).at("rows").at(0).at("differences");
    REQUIRE(differences.size() == 19);
    for (const Json& difference : differences) {
        const int d = std::stoi(difference.at("first").get<std::string>().substr(2));
        CHECK(difference.at("value").get<double>() == Approx(d - 7).margin(1e-6));
    }
}

TEST_CASE("a cell with no answer says why, and the others are computed") {
    const Answer result = StudyFolder().run(R"(
        options = { controller = "race", runs = 100 }
        columns = [{ set.grow = 1 }, { label = "sound" }, { options.scenario = 3 }, { set.mu = 0 },
                   { set.mu = 0, show = "outcomes.deadlock" }])");
    CHECK(result.status == Status::no_answer);
    CHECK(result.json.at("error") == "no answer in 3 cells");
    CHECK_THAT(cell_of(result, 0, 0).at("error").get<std::string>(), mentions("heap"));
    CHECK(cell_of(result, 0, 1).at("value").is_number());
    CHECK_THAT(cell_of(result, 0, 2).at("error").get<std::string>(), mentions("wait"));
    CHECK(cell_of(result, 0, 4).at("value") == 100);
    for (const Json& difference : result.json.at("studies").at(0).at("rows").at(0).at("differences")) {
        CHECK(difference.at("value").is_null());
    }
}

TEST_CASE("average_over gives the mean of its cases, for any threads") {
    const std::string study = R"(
        command = "plan"
        show = ["makespan", "firings", "optimal", "firings.1.transition"]
        options = { scenario = 1, planner = "mpc" }
        average_over.d = { from = 1, to = 5 })";
    const StudyFolder folder;
    const Answer result = folder.run(study, {{"threads", "1"}});
    CHECK(cell_of(result, 0, 0).at("value") == 4);
    // The makespans are 2 to 6, and 2.776445 is Student's quantile for 4 degrees of freedom.
    CHECK(cell_of(result, 0, 0).at("ci95").at(1).get<double>() == Approx(4 + 2.776445 * std::sqrt(0.5)));
    CHECK(cell_of(result, 0, 1).at("value") == 2);
    CHECK(cell_of(result, 0, 3).at("error") == "it is not a number");
    CHECK(result.json.at("results").size() == 5);
    CHECK(lasting_part(folder.run(study, {{"threads", "7"}}).json) == lasting_part(result.json));
}

TEST_CASE("run --resume") {
    const StudyFolder folder;
    const std::string cells =
        "options.controller = 'race'\nsweep.mu = [1, 2]\ncolumns = [{}, { set.d = 1 }]\n";
    const Options resume{{"resume", "true"}};
    static_cast<void>(folder.run(cells + "options.runs = 300", resume));
    const std::string saved = read_file(folder.path("out/checkpoint.json"));

    SECTION("repeats no work when only the words changed") {
        CHECK(folder.run(cells + "options.runs = 300\nnote = 'new'", resume)
                  .json.at("performance")
                  .at("new_runs") == 0);
    }
    SECTION("extends the cells whose runs were raised") {
        const Answer extended = folder.run(cells + "options.runs = 1000", resume);
        CHECK(extended.json.at("performance").at("new_runs") == 4 * 700);
        CHECK(lasting_part(extended.json) == lasting_part(folder.run(cells + "options.runs = 1000").json));
    }
    SECTION("refuses the checkpoint of another study") {
        CHECK_THROWS_WITH(folder.run(cells + "options.runs = 300\nset.d = 3", resume),
                          mentions("cannot continue"));
        CHECK_THROWS_WITH(folder.run(cells + "options.runs = 200", resume), mentions("holds 300 runs"));
        CHECK(read_file(folder.path("out/checkpoint.json")) == saved);
    }
}

}  // namespace tokenrace::test
