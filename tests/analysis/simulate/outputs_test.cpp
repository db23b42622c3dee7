#include "io/output/json.hpp"
#include "io/text/files.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

TEST_CASE("an output never replaces the model or another output") {
    const TemporaryFolder folder;
    const std::string text = read_file(model_path("spn1"));
    const std::string model = folder.write("net.toml", text);
    const std::vector<std::vector<std::string>> calls{
        {"simulate", model, "--trace", folder.path("./net.toml")},
        {"simulate", model, "--checkpoint", folder.path("x"), "--report", folder.path("x")},
        {"plan", model, "--schedule", model},
        {"plan", model, "--report", folder.path("plan.pdf")}};
    for (const auto& words : calls) CHECK(run_program(words).status == 2);
    CHECK(read_file(model) == text);
}

TEST_CASE("a schedule is written as CSV, with names as text") {
    const TemporaryFolder folder;
    const std::string shop =
        folder.write("shop.csv", "job,operation,machine,duration\n=a,cut,saw + worker,2.5\n");
    REQUIRE(run_program({"plan", shop, "--schedule", folder.path("plan.csv")}).status == 0);
    CHECK_THAT(read_file(folder.path("plan.csv")), mentions("0,2.5,'=a,cut,saw + worker"));
}

TEST_CASE("a net with a guard is raced unless another controller is named") {
    const TemporaryFolder folder;
    const std::string net = folder.write("net.toml", R"(places = { a = 2, b = 0 }
        transitions.t = { in = "a", out = "b", delay = 3, servers = 1, guard = "#b < 2" }
        goal = { at_least = "2*b" })");
    const ProgramOutput output = run_program({"simulate", net, "--runs", "10", "--json"});
    REQUIRE(output.status == 0);
    CHECK(Json::parse(output.out)["controller"] == "race");
    CHECK(Json::parse(output.out)["duration"]["mean"] == 6);
    CHECK_THAT(run_program({"simulate", net, "--controller", "mpc"}).err, mentions("the guard of 't'"));
}

TEST_CASE("the program says when race beats the default, outside the result") {
    const TemporaryFolder folder;
    const std::string model = folder.write("net.toml", R"(format = 1
places = { todo = 1, away = 0, done = 0 }
goal.at_least = "done"
[transitions]
sure = { in = "todo", out = "done", delay = 10 }
send = { in = "todo", out = "away", delay = 1 }
back = { in = "away", out = "done", rate = 1 })");
    const ProgramOutput usual = run_program({"simulate", model, "--json"});
    CHECK_THAT(usual.err, mentions("race did better than mpc"));
    CHECK_THAT(usual.out, !mentions("race did better"));
    CHECK(run_program({"simulate", model, "--controller", "mpc"}).err.empty());
}

TEST_CASE("only a close spelling is offered as the one meant") {
    const auto with_key = [](const std::string& key) {
        return net_from("places = { a = 1 }\ntransitions.t = { in = 'a', " + key + " = 1 }");
    };
    CHECK_THROWS_WITH(with_key("dealy"), mentions("Did you mean 'delay'?"));
    CHECK_THROWS_WITH(with_key("duration"), mentions("It can be 'in', "));
}

}  // namespace
}  // namespace tokenrace::test
