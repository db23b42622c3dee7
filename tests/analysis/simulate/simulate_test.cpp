#include <cmath>

#include "io/text/files.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

void check_mean(const Json& json, double expected, double slack = 0) {
    const double error = json["duration"]["std"].get<double>() / std::sqrt(json["runs"].get<double>());
    CHECK(json["duration"]["mean"].get<double>() == Approx(expected).margin(5 * error + slack));
}

Answer simulate_text(const std::string& model, const Options& options) {
    const TemporaryFolder folder;
    return call("simulate", folder.write("net.toml", "format = 1\n" + model), options);
}

TEST_CASE("Table 2 agrees with its closed form, and with the values computed for the model's defaults") {
    const auto [mu, with_defaults] =
        GENERATE(table<double, double>({{0.1, 23.8}, {0.5, 91.5}, {1, 145.2}, {2, 197.6}, {10, 228.0}}));
    Options options{
        {"depth", "1"}, {"horizon", "1"}, {"runs", "30000"}, {"set", "mu7=" + std::to_string(mu)}};
    check_mean(call("simulate", model_path("spn1"), options).json, with_defaults, 0.5);
    options.insert(options.end(), {{"set", "servers7=1"}, {"memory", "restart"}});
    const double p = 1 - std::exp(-mu);
    const double e = 1 / mu - (1 - p) / p;
    check_mean(call("simulate", model_path("spn1"), options).json,
               2 + p + (45 + e) * p * (1 - std::pow(p, 5)) / (1 - p), 0.04);
}

TEST_CASE("the line has the mean, the spread and the tail on which other simulators agree") {
    const Json json = call("simulate", model_path("line"),
                           {{"controller", "race"}, {"runs", "200000"}, {"deadline", "130"}})
                          .json;
    check_mean(json, 108.407, 0.005);
    CHECK(json["duration"]["std"].get<double>() == Approx(10.83).margin(0.1));
    CHECK(json["firings"].get<double>() / 200000 == Approx(119.2).margin(0.2));
    CHECK(json["late"]["probability"].get<double>() == Approx(0.0387).margin(5 * std::sqrt(0.0387 / 200000)));
}

TEST_CASE("quantiles are those of the law") {
    const Json json = simulate_text(R"(places = { a = 1, b = 0 }
        transitions.t = { in = "a", out = "b", rate = 2 }
        goal = { exactly = "b" })",
                                    {{"runs", "100000"}})
                          .json;
    for (const auto& [key, p] : {std::pair{"p50", 0.5}, std::pair{"p90", 0.9}, std::pair{"p99", 0.99}}) {
        const double error = std::sqrt(p * (1 - p) / 100000) / (2 * (1 - p));
        CHECK(json["duration"][key].get<double>() == Approx(-std::log(1 - p) / 2).margin(5 * error));
    }
}

TEST_CASE("each way for a run to end is counted under its name") {
    const std::string controller = GENERATE("race", "mpc");
    const Json json = simulate_text(R"(require = ["spilt <= 0"]
        places = { part = 1, done = 0, lost = 0, spilt = 0, up = 1, down = 0, ruin = 0 }
        transitions.work = { in = "part", out = "done", delay = 1 }
        transitions.lose = { in = "part", out = "lost", rate = 0.5 }
        transitions.spill = { in = "part", out = "spilt", rate = 0.5 }
        transitions.burn = { in = "part + up", out = "ruin", rate = 0.5 }
        transitions.fail = { in = "up", out = "down", read = "lost", rate = 1 }
        transitions.mend = { in = "down", out = "up", rate = 1 }
        goal = { at_least = "done" })",
                                    {{"controller", controller}, {"runs", "4000"}})
                          .json;
    const double done = std::exp(-1.5);
    const double margin = 5 * std::sqrt(4000 * 0.2);
    CHECK(json["outcomes"]["reached"].get<double>() == Approx(4000 * done).margin(margin));
    for (const char* outcome : {"deadlock", "blocked", "violated"}) {
        CHECK(json["outcomes"][outcome].get<double>() == Approx(4000 * (1 - done) / 3).margin(margin));
    }
    CHECK(json["duration"]["mean"] == 1);
    CHECK_THAT(json["note"].get<std::string>(), mentions("Durations cover only"));
}

TEST_CASE("runs that cannot reach the goal end with status 1 and the cause") {
    const auto reason = [](const std::string& model, const Options& options) {
        const Answer result = simulate_text(model, options);
        CHECK(result.status == Status::no_answer);
        return result.json.value("error", "");
    };
    const std::string cycle = R"(places = { a = 1, b = 0, c = 0 }
        transitions.there = { in = "a", out = "b" }
        transitions.back = { in = "b", out = "a" }
        transitions.out = { in = "a", out = "c", delay = 1 }
        goal = { exactly = "c" })";
    CHECK_THAT(reason(cycle, {{"controller", "race"}, {"runs", "50"}}),
               mentions("zero-delay cycle") && mentions("there, back"));
    CHECK(simulate_text(cycle, {}).json["duration"]["mean"] == 1);
    CHECK_THAT(reason(cycle, {{"goal", "2*c"}}), mentions("unreachable"));
    CHECK_THAT(reason(cycle, {{"max-time", "0.5"}, {"runs", "5"}}), mentions("5 cut_off"));

    const std::string flood = R"(places = { a = 0, b = 0 }
        transitions.pour = { out = "1000000000*a", rate = 1 }
        transitions.end = { in = "a", out = "b", delay = 1000, servers = 1 }
        goal = { at_least = "b" })";
    for (const char* controller : {"race", "mpc"}) {
        CHECK_THAT(reason(flood, {{"controller", controller}}),
                   mentions("token overflow") && mentions("'a'"));
    }
}

TEST_CASE("past the search limit mpc guesses, and says how often") {
    const Json json = call("simulate", model_path("spn2"), {{"max-states", "10"}, {"runs", "20"}}).json;
    CHECK(json["guesses"].get<int>() >= 20);
}

TEST_CASE("a trace lists the first runs' firings") {
    const TemporaryFolder folder;
    static_cast<void>(call("simulate", model_path("spn1"),
                           {{"scenario", "1"}, {"trace", folder.path("t.csv")}, {"trace-runs", "2"}}));
    const std::string text = read_file(folder.path("t.csv"));
    CHECK(std::ranges::count(text, '\n') == 1 + 2 * 6);
    CHECK_THAT(text, mentions("0,1,T3,controllable") && mentions("1,2,T4,controllable"));
}

TEST_CASE("Table 1: each formula is exact, and meets the simulation that it describes") {
    const double mu = GENERATE(0.1, 1.0, 10.0);
    Options options{
        {"set", "mu7=" + std::to_string(mu)}, {"sequence", "T3 T4 T4 T4 T4 T4"}, {"runs", "40000"}};
    const Json json = call("risk", model_path("spn1"), options).json;
    const double exact = 1 - std::exp(-5 * mu);
    const double proposition1 = 5 * mu / (1 + 5 * mu);
    CHECK(json["belief"].get<double>() == Approx(5.0 / 6).epsilon(1e-12));
    CHECK(json["proposition1"].get<double>() == Approx(proposition1).epsilon(1e-12));
    CHECK(json["exact"].get<double>() == Approx(exact).epsilon(1e-12));
    for (const auto& [key, p] :
         {std::pair{"simulated", exact}, std::pair{"simulated_exponential", proposition1}}) {
        CHECK(json[key]["probability"].get<double>() == Approx(p).margin(5 * std::sqrt(p * (1 - p) / 40000)));
    }
    options[1].second = "T1 T2 T2 T1 T1 T2 T2 T2 T2 T1 T2 T2";
    const Json safe = call("risk", model_path("spn1"), options).json;
    for (const char* key : {"belief", "proposition1", "exact"}) CHECK(safe[key] == 0);
    CHECK(safe["simulated"]["probability"] == 0);
}

TEST_CASE("risk refuses a sequence that cannot fire, and gives only the belief under an unknown law") {
    CHECK_THROWS_WITH(call("risk", model_path("spn1"), {{"sequence", "T3 T44"}}),
                      mentions("Did you mean 'T4'"));
    CHECK_THROWS_WITH(call("risk", model_path("spn1"), {{"sequence", "T3 T3"}}), mentions("T3"));
    const TemporaryFolder folder;
    const std::string path = folder.write("net.toml", R"(format = 1
        places = { a = 1, b = 0, c = 0 }
        transitions.first = { in = "a", out = "b", delay = 1 }
        transitions.second = { in = "b", out = "c", delay = 1 }
        transitions.slip = { in = "b", out = "a", law = "unknown" }
        goal = { exactly = "c" })");
    const Json json = call("risk", path).json;
    CHECK(json["belief"] == 0.5);
    CHECK((json["exact"].is_null() && json["simulated"].is_null()));
    CHECK_THROWS_WITH(call("simulate", path), mentions("unknown law"));
}

TEST_CASE("inspect classifies spn2's markings, and gives both robust sets") {
    const Json json = call("inspect", model_path("spn2")).json;
    for (const auto& [key, count] : std::map<std::string, int>{{"markings", 698},
                                                               {"edges", 1476},
                                                               {"deadlocks", 27},
                                                               {"legal", 558},
                                                               {"dangerous", 40},
                                                               {"forbidden", 140}}) {
        CHECK(json[key] == count);
    }
    CHECK(json["robust_transitions"] ==
          Json{"T3", "T4", "T5", "T6", "T7", "T8", "T9", "T10", "T11", "T12", "T13", "T14"});
    CHECK(json["robust_transitions_strict"] ==
          Json{"T3", "T4", "T6", "T7", "T8", "T9", "T10", "T11", "T12", "T14"});
}

TEST_CASE("inspect proves growth, and says when inhibitor arcs leave it undecided") {
    const Answer grows = call("inspect", model_path("spn1"));
    CHECK_THAT(grows.document.headline, mentions("unbounded") && mentions("'P"));
    const TemporaryFolder folder;
    const std::string path = folder.write("net.toml", R"(format = 1
        places = { a = 0 }
        transitions.fill = { out = "a", inhibit = "500*a" })");
    CHECK(call("inspect", path).json["markings"] == 501);
    CHECK(call("inspect", path, {{"max-states", "501"}}).status == Status::answered);
    const Answer stopped = call("inspect", path, {{"max-states", "100"}});
    CHECK(stopped.status == Status::no_answer);
    CHECK_THAT(stopped.json.value("error", ""), mentions("undecided") && mentions("inhibitor"));
}

}  // namespace
}  // namespace tokenrace::test
