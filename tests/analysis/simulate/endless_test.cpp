// Runs that can never reach the goal must end long before the limit on firings, under every controller.
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

/// The goal is `goal` on the places a (marked), b, c (marked) and g.
Json two_runs_of(const std::string& transitions, const std::string& goal, const std::string& controller) {
    const TemporaryFolder folder;
    const std::string text =
        "places = { a = 1, b = 0, c = 1, g = 0 }\ngoal." + goal + "\n[transitions]\n" + transitions;
    return call("simulate", folder.write("net.toml", text), {{"controller", controller}, {"runs", "2"}}).json;
}

TEST_CASE("a run that cannot reach the goal ends early") {
    const auto [transitions, goal] = GENERATE(table<std::string, std::string>(
        {{"on = { in = 'a', out = 'b', law = 'constant(0)' }\nback = { in = 'b', out = 'a', law = "
          "'constant(0)' }\n"
          "late = { in = 'c', out = 'g', delay = 1 }",
          "at_least = 'g'"},
         {"win = { in = 'a', out = 'g', law = 'constant(0)' }\nback = { in = 'b', out = 'a', delay = 1 }\n"
          "lose = { in = 'a', out = 'b', law = 'constant(0)', priority = 2 }",
          "at_least = 'g'"},
         {"feed = { out = 'b', delay = 1 }\nnever = { in = 'a', out = 'g', inhibit = 'a' }",
          "at_least = 'g'"},
         {"feed = { out = '2*b', delay = 1 }\npair = { in = '2*b', out = '2*g', delay = 1 }",
          "exactly = 'a + c + g'"}}));
    const std::string controller = GENERATE("race", "mpc", "plan", "optimal", "rollout");
    CAPTURE(transitions, controller);
    const Json json = two_runs_of(transitions, goal, controller);
    CHECK(json.at("outcomes").at("reached") == 0);
    CHECK(json.at("firings") < 10'000);
}

TEST_CASE("a controller goes round a timeout that always beats it, or gives up") {
    const std::string beaten =
        "go = { in = 'a', out = 'b', delay = 1 }\nfinish = { in = 'b', out = 'g', delay = 2 }\n"
        "timeout = { in = 'b', out = 'a', law = 'constant(1)' }\nnever = { in = '2*c', rate = 1 }\n";
    const std::string controller = GENERATE("mpc", "plan", "optimal");
    CAPTURE(controller);
    const Json round =
        two_runs_of(beaten + "slow = { in = 'a', out = 'g', delay = 5 }", "at_least = 'g'", controller);
    CHECK(round.at("duration").at("max") == 5);
    const Json lost = two_runs_of(beaten, "at_least = 'g'", controller);
    CHECK(lost.at("outcomes").at("reached") == 0);
    CHECK(lost.at("firings") < 10'000);
}

TEST_CASE("the optimal policy leaves out an unbounded part from which the goal is lost") {
    const Json json = two_runs_of(
        "arrive = { out = 'b', rate = 1 }\nwork = { in = 'a', out = 'g', inhibit = 'b', delay = 1 }",
        "at_least = 'g'", "optimal");
    CHECK(json.at("policy").at("goal_probability").get<double>() == Approx(std::exp(-1)));
    CHECK(json.at("expected").get<double>() == Approx(1));
}

}  // namespace
}  // namespace tokenrace::test
