// The plan command, the structure that inspect shows, supervision, and the files of job shops.
#include <fmt/format.h>

#include <set>

#include "engine/search/planner.hpp"
#include "tests/reference/checker.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/random_plant.hpp"
#include "tokenrace/error.hpp"

using namespace tokenrace;
using namespace tokenrace::test;

namespace {

Json answer(const std::string& command, const std::string& text, const Options& options = {}) {
    const TemporaryFolder folder;
    return call(command, folder.write("model", text), options).json;
}

std::string net_text(const std::string& places, const std::string& transitions, const std::string& goal,
                     const std::string& require = "") {
    return fmt::format("format = 1\nrequire = [{}]\nplaces = {{ {} }}\n[transitions]\n{}\n[goal]\n{}\n",
                       require, places, transitions, goal);
}

/// Each job visits every machine, in an order and for times that follow from a seed.
std::string square_shop(int size, std::uint32_t seed) {
    std::string text = fmt::format("{0} {0}\n", size);
    for (int job = 0; job < size; ++job) {
        std::vector<int> machines;
        for (int machine = 0; machine < size; ++machine) {
            seed = seed * 1664525 + 1013904223;
            machines.insert(machines.begin() + (seed >> 16) % (machine + 1), machine);
        }
        for (const int machine : machines)
            text += fmt::format("{} {} ", machine, 1 + ((seed = seed * 1664525 + 1013904223) >> 16) % 99);
        text += "\n";
    }
    return text;
}

}  // namespace

TEST_CASE("Tables 4 to 6 of Lefebvre and Basile: every count, and every makespan proved") {
    using Table6 = std::array<std::array<int, 6>, 6>;
    const Table6 free{{{4, 8, 12, 16, 20, 24},
                       {6, 8, 12, 16, 20, 24},
                       {9, 9, 12, 16, 20, 24},
                       {12, 12, 12, 16, 20, 24},
                       {15, 15, 15, 16, 20, 24},
                       {18, 18, 18, 18, 20, 24}}};
    const Table6 supervised{{{6, 9, 13, 17, 21, 25},
                             {8, 11, 14, 18, 22, 26},
                             {11, 13, 16, 19, 23, 27},
                             {14, 16, 18, 21, 24, 28},
                             {17, 19, 21, 23, 26, 29},
                             {20, 22, 24, 26, 28, 31}}};
    for (int n1 = 1; n1 <= 6; ++n1) {
        for (int n2 = 1; n2 <= 6; ++n2) {
            CAPTURE(n1, n2);
            const Options sizes{{"set", fmt::format("n1={}", n1)}, {"set", fmt::format("n2={}", n2)}};
            // The printed counts are bilinear in n1 and n2.
            const auto check = [&](const std::string& model, int markings, int deadlocks, int cmax) {
                const Json counts = call("inspect", model_path(model), sizes).json;
                CHECK(counts["markings"] == markings);
                CHECK(counts["deadlocks"] == deadlocks);
                const Json plan = call("plan", model_path(model), sizes).json;
                CHECK(plan["makespan"] == cmax);
                CHECK(plan["optimal"] == true);
            };
            check("structured_fms", 30 * n1 * n2 + 6 * n1 + 7 * n2 + 1, 2 * n1 * n2 + 1,
                  free[n1 - 1][n2 - 1]);
            check("structured_fms_supervised", 20 * n1 * n2 + 6 * n1 + 7 * n2 + 1, 1,
                  supervised[n1 - 1][n2 - 1]);
        }
    }
}

TEST_CASE("Examples 3, 6 and 7 of Lefebvre and Basile") {
    const Options sequence{{"sequence", "t7 t1 t2 t5 t6 t7 t3 t4 t5 t6"}};
    const Json shown = call("inspect", model_path("structured_job"), sequence).json;
    const Json& job = shown["jobs"][0];
    REQUIRE(job["tree"].size() == 13);
    std::string nodes;
    for (std::size_t i = 7; i < 13; ++i)
        nodes += job["tree"][i]["kind"].get<std::string>() + job["tree"][i]["parts"].dump();
    CHECK(nodes == "sequence[1,2]sequence[3,4]choice[8,9]parallel[5,10]sequence[11,6]sequence[7,12]");
    CHECK(job["sequence_duration"] == Json{48, 48});
    CHECK(shown["sequence_duration"] == 48);

    Options other{{"sequence", "t7 t5 t1 t2 t6 t7 t5 t3 t4 t6"}};
    for (const char* delay : {"t1=0", "t2=4", "t3=0", "t4=3", "t5=0", "t6=5", "t7=0"})
        other.emplace_back("delay", delay);
    const Json retimed = call("inspect", model_path("structured_job"), other).json;
    CHECK(retimed["jobs"][0]["sequence_duration"] == Json{16, 18});
    CHECK(retimed["sequence_duration"] == 17);

    const Json once = call("inspect", model_path("structured_job"), {{"set", "executions=1"}}).json;
    CHECK(once["bounds"]["path"] == 21);
    CHECK(once["bounds"]["tree"] == 24);
    CHECK(shown["bounds"]["tree"] == 48);
}

TEST_CASE("inspect finds the jobs of an FMS, and says why one is not structured") {
    const Json fms =
        call("inspect", model_path("structured_fms_supervised"), {{"structure-only", "true"}}).json;
    REQUIRE(fms["jobs"].size() == 2);
    CHECK(fms["jobs"][0]["duration"] == Json{3, 5});
    CHECK(fms["jobs"][1]["duration"] == Json{4, 4});
    CHECK(fms["set_aside"]["lot"] == Json{"cap1", "cap2"});
    CHECK(fms["set_aside"]["resource"].size() == 7);

    const auto reason = [](const std::string& transitions) {
        return answer("inspect", net_text("s = 1, a = 0, b = 0, c = 0, e = 0", transitions, "at_least = 'e'"),
                      {{"structure-only", "true"}})["jobs"][0]["reason"]
            .get<std::string>();
    };
    const std::string ends = "in = { in = 's', out = 'a' }\nout = { in = 'c', out = 'e' }\n";
    CHECK_THAT(reason(ends + "x = { in = 'a', out = '2*c' }"), mentions("'x' and 'c' has weight 2"));
    CHECK_THAT(reason(ends + "x = { in = 'a', out = 'c' }\ny = { in = 'c', out = 'a' }"),
               mentions("is on a cycle"));
    CHECK_THAT(reason(ends + "x = { in = 'a', out = 'b + c' }\ny = { in = 'b', out = 'c' }"),
               mentions("do not nest"));
}

TEST_CASE("the planners agree on the nets of the 2017 paper") {
    for (const std::string planner : {"auto", "astar", "dijkstra"}) {
        CAPTURE(planner);
        const auto makespan_of = [&](const std::string& model, const std::string& scenario) {
            const Json plan =
                call("plan", model_path(model), {{"planner", planner}, {"scenario", scenario}}).json;
            CHECK(plan["optimal"] == true);
            return plan["makespan"];
        };
        CHECK(makespan_of("spn2", "1") == 27);
        CHECK(makespan_of("spn2", "3") == 66);
        CHECK(makespan_of("spn1", "2") == 2);
    }
}

TEST_CASE("the tree bound does not load one job with tasks that a plan can share out") {
    const Options ideal{
        {"set", "lambda_o=0"}, {"set", "lambda_r=0"}, {"planner", "astar"}, {"heuristic", "tree"}};
    CHECK(call("plan", model_path("routing"), ideal).json["makespan"] == 18);
}

TEST_CASE("a search that meets a limit returns its best plan and bound") {
    const Json best = answer("plan", square_shop(6, 1));
    REQUIRE(best["optimal"] == true);
    for (const auto& [planner, limit] : {std::pair<std::string, std::string>{"auto", "max-expanded"},
                                         {"astar", "max-states"},
                                         {"dijkstra", "max-states"}}) {
        CAPTURE(planner);
        const Json plan = answer("plan", square_shop(6, 1), {{"planner", planner}, {limit, "2"}});
        CHECK(plan["lower_bound"] <= best["makespan"]);
        CHECK(plan["makespan"] >= best["makespan"]);
        CHECK(plan["optimal"] == false);
        CHECK_THAT(plan["note"].get<std::string>(), mentions("--" + limit));
    }
    const Json hurried = answer("plan", square_shop(8, 1), {{"time-limit", "0"}});
    CHECK(hurried["stopped_by_time_limit"] == true);
    CHECK(hurried["firings"].size() == 128);
    const Answer capped =
        call("plan", model_path("structured_fms"), {{"planner", "beam"}, {"max-expanded", "3"}});
    CHECK(capped.status == Status::no_answer);
    CHECK(capped.json["expanded"] == 3);
}

TEST_CASE("threads do not change a plan") {
    const Net plant(
        random_plant(5, {.jobs = 4, .operations = 5, .machines = 3, .executions = 3, .oddities = true}));
    for (const Net& net : {net_from(square_shop(8, 2)), plant}) {
        const PlanResult alone = find_plan(net, {.max_expanded = 12'000});
        const PlanResult together = find_plan(net, {.max_expanded = 12'000, .parallel = true});
        CHECK(plan_fault(net, alone.plan).empty());
        CHECK(alone.plan == together.plan);
        CHECK(alone.lower_bound == together.lower_bound);
        CHECK(alone.expanded == together.expanded);
        CHECK(alone.expanded <= 12'000);
    }
}

TEST_CASE("a plan awaits the plant as little as will do") {
    const std::string transitions =
        "work = { in = 'raw + up', out = 'done + up', delay = 2 }\n"
        "fail = { in = 'up', out = 'down', rate = 9 }\n"
        "repair = { in = 'down', out = 'up', rate = 0.25 }";
    const Json plan =
        answer("plan", net_text("raw = 3, up = 0, down = 1, done = 0", transitions, "at_least = '3*done'"));
    CHECK(plan["makespan"] == 10);
    CHECK(plan["optimal"] == false);
    CHECK(plan["firings"].size() == 4);
    CHECK(plan["firings"][0]["awaited"] == true);

    const Json stuck =
        answer("plan", net_text("raw = 3, up = 0, down = 0, done = 0", transitions, "at_least = '3*done'"));
    CHECK_THAT(stuck["error"].get<std::string>(), mentions("cannot be reached"));
    CHECK(stuck["lower_bound"].is_null());
}

TEST_CASE("a source of no delay does not distract the default planner") {
    const Json plan = answer("plan",
                             net_text("raw = 0, half = 0, done = 0",
                                      "arrive = { out = 'raw' }\n"
                                      "cut = { in = 'raw', out = 'half', delay = 2, servers = 1 }\n"
                                      "pack = { in = 'half', out = 'done', delay = 3, servers = 1 }",
                                      "at_least = '6*done'"),
                             {{"max-expanded", "2000"}});
    CHECK(plan["makespan"] == 20);
    CHECK(plan["lower_bound"] == 20);
}

TEST_CASE("a monitor enforces its constraint and never holds back the plant") {
    const std::string places = "raw = 4, hot = 0, cool = 0, done = 0";
    const std::string transitions =
        "load = { in = 'raw', out = 'hot', delay = 1 }\n"
        "rest = { in = 'hot', out = 'cool', rate = 1 }\n"
        "pack = { in = 'cool', out = 'done', delay = 1 }";
    const auto supervised = [&](const std::string& require) {
        return answer("inspect", net_text(places, transitions, "exactly = '4*done'", require),
                      {{"supervise", "true"}});
    };
    // With at most one part in `hot` or `cool`: 5 markings with none, and 4 with each.
    for (const char* require : {"'hot + cool <= 1'", "'cool <= 1'", "'raw + done >= 3'"}) {
        CAPTURE(require);
        const Json shown = supervised(require);
        CHECK(shown["places"] == 5);
        CHECK(shown["markings"] == 13);
        CHECK(shown["forbidden"] == 11);
    }
    const Json refused = answer("inspect",
                                net_text("up = 2, down = 0", "fail = { in = 'up', out = 'down', rate = 1 }",
                                         "at_least = 'up'", "'down <= 1'"),
                                {{"supervise", "true"}});
    CHECK_THAT(refused["error"].get<std::string>(), mentions("hold back 'fail'"));
    CHECK_THROWS_WITH(supervised(""), mentions("needs a model with a `require`"));
}

TEST_CASE("job-shop files, in each layout") {
    // Johnson's rule gives 8 on this flow shop.
    for (const char* text :
         {"2 2\n0 3 1 2\n0 2 1 4\n", "# title\n2\t2\n\n1 3 2 2\n1 2 2 4", "2 2\n0 3\n1 2\n0 2\n1 4\n",
          " +++++\n instance two\n +++++\n A 2x2 shop\n 2 2\n 0 3 1 2\n 0 2 1 4\n +++++\n",
          "2 2 1\n2 1 1 3 1 2 2\n2 1 1 2 1 2 4\n", "2 2\n2 1 0 3 1 1 2\n2 1 0 2 1 1 4\n"}) {
        CAPTURE(text);
        const Json plan = answer("plan", text);
        CHECK(plan["makespan"] == 8);
        CHECK(plan["optimal"] == true);
    }
    CHECK(answer("plan", "2 2 1.5\n1 2 1 3 2 4\n1 1 1 3\n")["makespan"] == 4);
    // An operation of no length waits for its machine: it cannot pass in the middle of the long one.
    CHECK(answer("plan", "2 3 1\n1 1 1 10\n3 1 2 5 1 1 0 1 3 5\n")["makespan"] == 15);
    CHECK(
        answer("inspect", "1 1\n0 3\n", {{"set", "mtbf=9"}, {"set", "mttr=1"}})["uncontrollable_transitions"]
            .size() == 4);

    CHECK_THROWS_WITH(net_from("2 2\n0 3 1 2\n0 2 1\n"),
                      mentions("test:3: the line ends before the duration of operation 2 of job 2"));
    CHECK_THROWS_WITH(net_from("2 2\n0 3 1 2\n0 2 1 x\n"),
                      mentions("test:3: the duration of operation 2 of job 2 is 'x'"));
    CHECK_THROWS_WITH(net_from("2 2\n0 3 1 2\n0 2 2 4\n"),
                      mentions("machine 2 is used here and machine 0 on line 2"));
    CHECK_THROWS_WITH(net_from("3 2\n0 3 1 2\n0 2 1 4\n"),
                      mentions("the file ends before the machine of operation 1 of job 3"));
    CHECK_THROWS_WITH(net_from("1 2\n0 3 1 2\n0 2 1 4\n"),
                      mentions("test:3: there is more after the 1 jobs"));
    CHECK_THROWS_WITH(net_from("1 2 1\n1 1 3 4\n"), mentions("a whole number from 0 to 2"));
}

TEST_CASE("random delays follow their seed and range") {
    const auto delays = [](double seed) {
        const Net net = scenario_net("random_fms_a", {{"seed", seed}});
        std::vector<double> drawn;
        for (const Transition& transition : net.model().transitions)
            drawn.push_back(transition.timing.parameters[0]);
        return drawn;
    };
    CHECK(delays(1) == delays(1));
    CHECK(delays(1) != delays(2));
    std::set<double> seen;
    for (int seed = 1; seed <= 20; ++seed) {
        const std::vector<double> drawn = delays(seed);
        CHECK(drawn[11] == 0);  // the join
        seen.insert(drawn.begin(), drawn.end());
    }
    CHECK(seen == std::set<double>{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10});
}

TEST_CASE("options of another planner are refused") {
    CHECK_THROWS_WITH(call("plan", model_path("spn2"), {{"beam-global", "5"}}),
                      mentions("needs --planner beam"));
    CHECK_THROWS_WITH(call("plan", model_path("spn2"), {{"time-limit", "-1"}}), mentions("--time-limit"));
}
