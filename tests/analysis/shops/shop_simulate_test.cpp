// `simulate` on shops, from the file to the JSON.
#include "io/text/files.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

constexpr const char* kOneMachine = R"toml(
    resources.m = { mtbf = 100, mttr = 10 }
    operations.o = { needs = "m", duration = 600 }
    jobs.j = { route = "o", due = 700, weight = 2 })toml";

Json simulated_shop(const std::string& text, const Options& options) {
    const TemporaryFolder folder;
    return call("simulate", folder.write("shop.toml", text), options).json;
}

Json simulated_cell(Options options) {
    options.emplace_back("controller", "atc");
    Json json = call("simulate", source_path("scenarios/shops/cell.toml"), options).json;
    for (const char* key : {"performance", "command_line", "options"}) json.erase(key);
    return json;
}

std::string warnings_in(const Json& json) {
    return json.at("warnings").dump();
}

TEST_CASE("an order's finish, lateness and tardiness are those of the closed form") {
    const Json json =
        simulated_shop(kOneMachine, {{"controller", "fifo"}, {"interrupted", "resume"}, {"runs", "100000"}});
    // The repairs are a Poisson number, with mean 6, of exponential times with mean 10.
    const auto later_than = [](double time) {
        double sum = 0, failures = std::exp(-6.0), term = std::exp(-(time - 600) / 10), erlang_tail = 0;
        for (int k = 1; k < 60; ++k) {
            erlang_tail += term;
            term *= (time - 600) / 10 / k;
            sum += (failures *= 6.0 / k) * erlang_tail;
        }
        return sum;
    };
    double tardiness = 0;
    for (int tenth = 0; tenth < 4000; ++tenth) tardiness += later_than(700.05 + tenth / 10.0) / 10;
    const Json& order = json.at("orders").at(0);
    CHECK(order["finish"]["mean"].get<double>() == Approx(660).margin(0.6));
    CHECK(later_than(order["finish"]["p50"]) == Approx(0.5).margin(0.008));
    CHECK(later_than(order["finish"]["p90"]) == Approx(0.1).margin(0.005));
    CHECK(order["late"]["probability"].get<double>() == Approx(later_than(700)).margin(0.006));
    CHECK(order["tardiness"].get<double>() == Approx(tardiness).margin(0.2));
    CHECK(json["objective"]["name"] == "tardiness");
    CHECK(json["objective"]["mean"].get<double>() == Approx(2 * order["tardiness"].get<double>()));
    CHECK(json["resources"][0]["work"].get<double>() == Approx(600));
    CHECK(json["resources"][0]["down"].get<double>() == Approx(60).margin(0.6));
    CHECK(json["interrupted_work"] == "resume");
    CHECK(json["warnings"].empty());
}

TEST_CASE("what was assumed of interrupted work is said, and loudly where it dominates") {
    const Json json = simulated_shop(kOneMachine, {{"controller", "fifo"}, {"runs", "50"}});
    CHECK(json["interrupted_work"] == "restart");
    CHECK_THAT(warnings_in(json),
               mentions("assumed to restart") && mentions("RESTARTS DOMINATE") && mentions("about 67"));
    const Json cut = simulated_shop(
        kOneMachine,
        {{"controller", "fifo"}, {"runs", "2"}, {"set", "o.duration=1200"}, {"max-firings", "500"}});
    CHECK_THAT(cut.at("error").get<std::string>(),
               mentions("operation 'o' of job 'j' had been starting over"));
}

TEST_CASE("each resource's times add up, and dates stand beside the numbers") {
    const Json json = simulated_cell({{"runs", "300"}});
    for (const Json& resource : json.at("resources")) {
        double sum = 0;
        for (const char* key : {"work", "setup", "lost", "blocked", "down", "off_shift", "idle"})
            sum += resource.at(key).get<double>();
        CHECK(sum == Approx(json["duration"]["mean"].get<double>() * resource["count"].get<double>()));
    }
    CHECK(json["resources"][1]["work"].get<double>() == Approx(1.5 * (30 + 40 + 50)));
    CHECK(json["resources"][1]["setup"].get<double>() == Approx(60));
    CHECK(json["orders"][0]["due_date"] == "2027-01-05T00:00:00");
    CHECK(json["orders"][0]["finish"].contains("p90_date"));
    CHECK(json["dispatch"][2]["operations"][0] == Json{{"job", "WO-2"},
                                                       {"operation", "turn"},
                                                       {"unit", "lathe#1"},
                                                       {"under_way", true},
                                                       {"start", 0},
                                                       {"start_date", "2027-01-04T06:00:00"},
                                                       {"end", 40},
                                                       {"end_date", "2027-01-04T06:40:00"}});
}

TEST_CASE("a shop's results are the same on any threads, and after a checkpoint") {
    const TemporaryFolder folder;
    const Json whole = simulated_cell({{"runs", "900"}, {"threads", "1"}});
    CHECK(simulated_cell({{"runs", "900"}, {"threads", "3"}}) == whole);
    std::ignore = simulated_cell({{"runs", "200"}, {"checkpoint", folder.path("saved.json")}});
    CHECK(simulated_cell({{"runs", "900"}, {"checkpoint", folder.path("saved.json")}}) == whole);
    CHECK(simulated_cell({{"precision", "0.01"}, {"min-runs", "100"}})["precision"]["met"] == true);
}

TEST_CASE("a traced run of a shop is a list of operations") {
    const TemporaryFolder folder;
    const Json json = simulated_cell({{"runs", "1"}, {"trace", folder.path("run.json")}});
    const Json trace = Json::parse(read_file(folder.path("run.json")));
    const Json& operations = trace["runs"][0]["operations"];
    CHECK(operations.size() == 10);
    CHECK(operations.back()["end"] == json["duration"]["max"]);
    std::ignore = simulated_cell({{"runs", "1"}, {"trace", folder.path("run.csv")}});
    CHECK_THAT(read_file(folder.path("run.csv")), mentions("0,WO-2,turn,1,lathe#1,0,0,40,"));
}

TEST_CASE("deadlocks are counted, and the first is named") {
    const Json json = simulated_shop(R"toml(
        resources = { saw = { buffer = 0 }, mill = { buffer = 0 } }
        operations = { cut = { needs = "saw", duration = 2 }, drill = { needs = "mill", duration = 3 } }
        jobs.a = "cut -> drill"
        jobs.b = { route = "drill -> cut", arrivals = "uniform(0, 4)", executions = 1 })toml",
                                     {{"controller", "fifo"}, {"runs", "4000"}});
    CHECK(json["outcomes"]["deadlock"].get<double>() == Approx(2000).margin(160));
    CHECK_THAT(warnings_in(json), mentions("a holds saw and waits for mill; b holds mill and waits for saw"));
    CHECK(json["deadlock"]["waits"][1] ==
          Json{{"job", "b"}, {"operation", "cut"}, {"holds", {"mill"}}, {"wants", {"saw"}}});
}

TEST_CASE("the options pick a shop's controller, and its net is used only where it must be") {
    const std::string plain = R"toml(
        resources.m = 1
        operations = { o = { needs = "m", duration = 2 }, p = { needs = "m", duration = 5 } }
        jobs = { a = "p", b = "o" })toml";
    const auto controller = [&](const std::string& name, const std::string& value) {
        return simulated_shop(plain, {{"runs", "1"}, {name, value}})["controller"];
    };
    CHECK(controller("rule", "work") == "rule");
    for (const auto& [name, value] : Options{{"depth", "2"},
                                             {"horizon", "9"},
                                             {"scenario", "3"},
                                             {"memory", "restart"},
                                             {"usage", "true"},
                                             {"delay", "a.p=1"}})
        CHECK(controller(name, value) == "mpc");
    for (const char* name : {"race", "mpc", "spt"}) {
        const Json json = simulated_shop(plain, {{"runs", "1"}, {"controller", name}, {"objective", "flow"}});
        const double first = json["orders"][0]["finish"]["mean"],
                     second = json["orders"][1]["finish"]["mean"];
        CHECK((first + second == 12 || first + second == 9));
        CHECK(json["objective"]["mean"] == (first + second) / 2);
    }
    CHECK(simulated_shop(kOneMachine,
                         {{"scenario", "1"}, {"controller", "edd"}, {"runs", "9"}})["duration"]["max"] ==
          600);
    CHECK_THROWS_WITH(call("simulate", source_path("scenarios/shops/cell.toml"), {{"controller", "mpc"}}),
                      mentions("cannot hold the shift of resource 'fitter'"));
    CHECK_THROWS_WITH(call("simulate", model_path("spn1"), {{"controller", "spt"}}),
                      mentions("needs a shop"));
    CHECK_THROWS_WITH(simulated_shop(plain, {{"controller", "rule"}}), mentions("needs --rule"));
    CHECK_THAT(simulated_shop(plain, {{"set", "*.executions=inf"}}).at("error").get<std::string>(),
               mentions("tokenrace measure"));
}

TEST_CASE("a fault in a shop is given with its file and line") {
    const auto [lines, message] = GENERATE(table<std::string, std::string>({
        {"shifts.never = []\njobs.j = 'o'", "shop.toml:4: shift 'never' is never on"},
        {"jobs.j = 'o'\nsetups.m.steel.brass = 4", "shop.toml:5: resource 'm' has a changeover for 'brass'"},
        {"jobs.j = 'o'\nsetups.m.steal.steel = 4", "shop.toml:5: resource 'm' has a changeover for 'steal'"},
        {"jobs.j = { route = 'o', done = 2 }",
         "shop.toml:4: job 'j' has 2 operations done, and its route has 1"},
        {"jobs.j = { route = 'o', due = 2027-01-07 }",
         "shop.toml:4: job 'j' has due = a date, but the shop has no 'start'"},
        {"jobs.j = { route = 'o', remaining = 1 }\njobs.k = { route = 'o', remaining = 1 }",
         "shop.toml:5: job 'k' has work 'remaining' on 'm'"},
    }));
    const std::string head =
        "unit = 'h'\nresources.m = 1\noperations.o = { needs = 'm', duration = 2, family = 'steel' }\n";
    CHECK_THROWS_WITH(simulated_shop(head + lines, {{"controller", "fifo"}}), mentions(message));
    CHECK_THAT(warnings_in(simulated_shop(head + "jobs.j = { route = 'o', release = 5, due = 4 }",
                                          {{"controller", "fifo"}, {"runs", "1"}})),
               mentions("shop.toml:4: job 'j' is due before it is released"));
}

TEST_CASE("a shop that is built in code is simulated") {
    Shop shop{.resources = {{"m"}},
              .operations = {{"o", fixed_time(3), {{0}}}},
              .jobs = {{.name = "j", .executions = 2, .due = 5}}};
    const Simulation result = simulate(Plant(shop), BuiltInController::edd, {.runs = 2});
    CHECK(result.orders.at(0).tardiness == 1);
    CHECK(Plant(shop).model().transitions.size() == 2);
    shop.operations[0].needs[0].resource = 1;
    CHECK_THROWS_AS(Plant(shop), InputError);
}

}  // namespace
}  // namespace tokenrace::test
