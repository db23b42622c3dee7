// What the commands claim of small nets whose answers can be worked out by hand.
#include <cmath>

#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace tokenrace::test {
namespace {

Answer ask(const std::string& command, const std::string& name, const Options& options = {}) {
    return call(command, source_path("tests/analysis/claims/nets/" + name + ".toml"), options);
}

Answer ask_of_text(const std::string& command, const std::string& text, const Options& options = {}) {
    const TemporaryFolder folder;
    return call(command, folder.write("model.toml", text), options);
}

std::vector<double> times_of(const Json& plan, const std::string& transition) {
    std::vector<double> times;
    for (const Json& step : plan["firings"]) {
        if (step["transition"] == transition) times.push_back(step["time"]);
    }
    return times;
}

/// The part is spoilt unless `take` or the slower `dry` comes before `spoil`.
std::string bath(const std::string& spoil) {
    return R"(places = { bath = 1, rack = 0, good = 0, spoilt = 0 }
        goal = { at_least = "good" }
        [transitions]
        take = { in = "bath", out = "good", delay = 3 }
        lift = { in = "bath", out = "rack", delay = 1 }
        dry = { in = "rack", out = "good", delay = 6 }
        spoil = { in = "bath", out = "spoilt", law = ")" +
           spoil + "\" }";
}

}  // namespace

TEST_CASE("every planner foresees timeouts and shifts") {
    const Options planner{{"planner", GENERATE("auto", "astar", "dijkstra", "beam", "mpc")}};
    CAPTURE(planner);
    const Answer none = ask("plan", "stay_limit", planner);
    CHECK(none.status == Status::no_answer);
    CHECK(none.json["found"] == false);
    CHECK(ask("plan", "capacity_drop", planner).json["makespan"] == 15);
    const Json shifts = ask("plan", "shift_start", planner).json;
    CHECK(shifts["makespan"] == 13);
    CHECK(times_of(shifts, "start") == std::vector<double>{3, 5, 7, 11});
    CHECK(shifts["firings"][0] == Json{{"transition", "open"}, {"time", 3}, {"certain", true}});
    CHECK(shifts["risk"]["exact"] == 0);
    CHECK(ask_of_text("plan", bath("constant(3)"), planner).json["makespan"] == 7);
}

TEST_CASE("a plan lists a repair that it does not need") {
    const std::string text = R"toml(places = { raw = 1, done = 0, up = 0, down = 1 }
        goal = { at_least = "done" }
        [transitions]
        work = { in = "raw", out = "done", delay = 3 }
        fail = { in = "up", out = "down", rate = 1 }
        repair = { in = "down", out = "up", law = "constant(2)" })toml";
    const Json plan = ask_of_text("plan", text, {{"planner", GENERATE("auto", "mpc")}}).json;
    CHECK(times_of(plan, "repair") == std::vector<double>{2});
    CHECK(plan["optimal"] == true);
    CHECK(plan["risk"]["exact"].get<double>() == Approx(-std::expm1(-1)));
}

TEST_CASE("a plan with constants is proved, and so is the lack of one") {
    const Json none = ask("plan", "stay_limit").json;
    CHECK(none["lower_bound"].is_null());
    CHECK_THAT(none["error"].get<std::string>(), mentions("'spoil' always gets in the way"));
    CHECK(ask("plan", "capacity_drop").json["optimal"] == true);
    CHECK(ask("plan", "shift_start").json["optimal"] == true);
    CHECK(ask("plan", "shift_start", {{"max-risk", "0"}}).json["makespan"] == 13);
    CHECK(ask("plan", "shift_start", {{"durations", "mean"}}).json["nominal_makespan"] == 13);
}

TEST_CASE("every controller foresees timeouts and shifts") {
    const Options options{{"controller", GENERATE("mpc", "plan", "optimal", "rollout")}, {"runs", "20"}};
    CAPTURE(options);
    CHECK(ask("simulate", "capacity_drop", options).json["duration"]["max"] == 15);
    CHECK(ask("simulate", "shift_start", options).json["duration"]["max"] == 13);
    const Json detour = ask_of_text("simulate", bath("constant(3)"), options).json;
    CHECK(detour["outcomes"]["reached"] == 20);
    CHECK(detour["duration"]["max"] == 7);
}

TEST_CASE("a foreseen constant is no risk, and one that is overlooked is a sure one") {
    const Json planned = ask("risk", "shift_start", {{"runs", "50"}}).json;
    CHECK(planned["exact"] == 0);
    CHECK(planned["simulated"]["probability"] == 0);
    const Json blind = ask_of_text("risk", bath("constant(3)"), {{"sequence", "take"}, {"runs", "50"}}).json;
    CHECK(blind["exact"] == 1);
    CHECK(blind["simulated"]["probability"] == 1);

    const Json threatened = ask("risk", "shift_start", {{"rate", "close=0.1"}, {"runs", "4000"}}).json;
    CHECK(threatened["exact"].get<double>() == Approx(-std::expm1(-0.8)));
    CHECK(threatened["simulated"]["probability"].get<double>() == Approx(-std::expm1(-0.8)).margin(0.04));
}

TEST_CASE("a plan that a random clock is sure to disturb says so") {
    const Json doomed = ask_of_text("plan", bath("uniform(1.5, 2.5)")).json;
    CHECK(doomed["risk"]["exact"] == 1);
    CHECK_THAT(doomed["warnings"].dump(), mentions("no run can follow this plan"));
    CHECK_THAT(ask_of_text("plan", bath("uniform(1.5, 3.5)")).json["warnings"].dump(), !mentions("no run"));
}

TEST_CASE("a faster machine of random duration is named, and used on request") {
    const Answer sure = ask("plan", "random_machine_unused");
    CHECK(sure.json["makespan"] == 24);
    CHECK(sure.json["optimal"] == true);
    CHECK(sure.json["awaiting"] == Json{{"makespan", 12}, {"makespan_without", 24}, {"transitions", {"e2"}}});
    CHECK_THAT(sure.document.headline, mentions("among the plans that count on no random firing"));

    for (const std::string planner : {"auto", "astar", "mpc"}) {
        const Json hopeful =
            ask("plan", "random_machine_unused", {{"await", "true"}, {"planner", planner}}).json;
        CHECK(hopeful["makespan"] == 12);
        CHECK(hopeful["optimal"] == false);
        CHECK_FALSE(hopeful.contains("awaiting"));
    }
    for (const std::string controller : {"mpc", "plan"}) {
        Options options{{"controller", controller}, {"runs", "50"}};
        const Json without = ask("simulate", "random_machine_unused", options).json;
        CHECK(without["duration"]["mean"] == 24);
        CHECK(without["awaiting"]["makespan"] == 12);
        options.emplace_back("await", "true");
        CHECK(ask("simulate", "random_machine_unused", options).json["duration"]["max"] == 12);
    }
}

TEST_CASE("a failure is no help") {
    for (const std::string name : {"spn1", "spn2", "routing"}) {
        CAPTURE(name);
        CHECK_FALSE(call("plan", model_path(name)).json.contains("awaiting"));
    }
}

TEST_CASE("the optimal controller keeps a goal that it calls certain") {
    const Json result = ask("simulate", "optimal_loses_goal", {{"controller", "optimal"}}).json;
    CHECK(result["policy"]["goal_is_certain"] == true);
    CHECK(result["policy"]["check"]["passed"] == true);
    CHECK(result["outcomes"]["reached"] == 10'000);
    CHECK(result["duration"]["mean"].get<double>() == Approx(2 + std::exp(-2)).margin(0.025));
}

TEST_CASE("one grid gives no estimate of its error, and so no upper bound") {
    const Options options{{"controller", "optimal"}, {"max-states", "60000"}, {"runs", "10"}};
    const Json policy = ask("simulate", "optimal_bounds_one_grid", options).json["policy"];
    CHECK(policy["grid"]["change"].is_null());
    CHECK(policy["lower"].get<double>() <= 6.745);
    CHECK(policy["upper"].is_null());
}

TEST_CASE("a run that is cut off before the deadline is neither late nor on time") {
    const Json result =
        ask("simulate", "late_counts_cut_off", {{"controller", "race"}, {"max-time", "1"}, {"deadline", "3"}})
            .json;
    CHECK(result["late"]["ci95"][0].get<double>() < std::exp(-3));
    CHECK(result["late"]["ci95"][1].get<double>() > std::exp(-1) - 0.01);
    CHECK_THAT(result["warnings"].dump(), mentions("neither late nor on time"));
}

}  // namespace tokenrace::test
