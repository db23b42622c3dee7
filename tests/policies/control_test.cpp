#include "analysis/questions/controllers.hpp"
#include "analysis/questions/requests.hpp"
#include "io/control/dialogue.hpp"
#include "tests/policies/runs.hpp"
#include "tests/support/catch.hpp"

namespace tokenrace::test {
namespace {

std::string observation(const std::string& name, double time) {
    return Json{{"transition", name}, {"time", time}}.dump();
}

Net live_cell() {
    return net_from(R"toml(format = 1
        require = ["spare <= 0"]
        [places]
        raw = 1
        busy = 0
        stuck = 0
        spare = 0
        done = 0
        [transitions]
        load = { in = "raw", out = "busy", delay = 0.1 }
        unload = { in = "busy", out = "done", delay = 0.2 }
        spill = { in = "raw", out = "spare", delay = 5 }
        jam = { in = "busy", out = "stuck", law = "unknown" }
        clear = { in = "stuck", out = "busy", law = "uniform(1, 2)" }
        never = { in = "busy", out = "stuck", rate = 0 }
        [goal]
        at_least = "done"
    )toml");
}

}  // namespace

TEST_CASE("control gives the next transition and its due time") {
    const Net net = live_cell();
    ControlDialogue dialogue(net, {}, Memory::keep, 1);
    CHECK(dialogue.advice() == R"({"format":1,"status":"fire","now":0.0,"transition":"load","due":0.1})");
    CHECK(Json::parse(dialogue.answer(observation("load", 0.1)))["due"] == 0.3);
    CHECK(dialogue.answer(observation("jam", 0.25)) ==
          R"({"format":1,"status":"wait","now":0.25,"transition":null,"due":null})");
    CHECK_THAT(dialogue.answer(observation("clear", 1)), mentions("not due before 1.25"));
    CHECK(Json::parse(dialogue.answer("\xEF\xBB\xBF" + observation("clear", 1.5) + "\r"))["due"] == 1.7);
    CHECK(Json::parse(dialogue.answer(observation("unload", 9)))["status"] == "reached");  // late
    CHECK_THAT(dialogue.answer(observation("load", 10)), mentions("line 6: the run has ended as 'reached'"));

    ControlDialogue disobeyed(net, {}, Memory::keep, 1);
    CHECK(Json::parse(disobeyed.answer(observation("spill", 4.9999999)))["status"] == "violated");
}

TEST_CASE("a bad or impossible line is refused and changes nothing") {
    const auto [line, cause] = GENERATE(table<std::string, std::string>({
        {"", "one JSON object"},
        {"unload 0.3", "not JSON"},
        {"\xFF\xFE", "not JSON"},
        {"3", "one JSON object"},
        {std::string(100'000, '['), "one JSON object"},
        {std::string(kMaxControlLineBytes + 1, ' '), "longer than the limit"},
        {observation("unload", 0.3) + "x", "not JSON"},
        {observation("unload", 0.3) + std::string(1, '\0'), "one JSON object"},
        {R"({"transition": "unload"})", "needs 'time'"},
        {R"({"transition": 1, "time": 1})", "needs 'transition'"},
        {R"({"transition": "unload", "time": "0.3"})", "needs 'time'"},
        {R"({"transition": "unload", "time": 1e999})", "too large"},
        {R"({"transition": "unload", "tmie": 1})", "Did you mean 'time'?"},
        {R"({"transition": "unload", "time": 1, "time": 2})", "comes twice"},
        {R"({"transition": "unload", "time": 1, "format": 2})", "'format' must be 1"},
        {observation("unlaod", 0.3), "Did you mean 'unload'?"},
        {observation("unload", -1), "at least 0"},
        {observation("unload", 1e200), "limit"},
        {observation("jam", 0.05), "before that of the last firing"},
        {observation("unload", 0.29), "not due before 0.3"},
        {observation("load", 0.3), "not enabled"},
        {observation("never", 0.2), "rate 0"},
    }));
    CAPTURE(line.substr(0, 60));
    const Net net = live_cell();
    ControlDialogue dialogue(net, {}, Memory::keep, 1);
    const std::string standing = dialogue.answer(observation("load", 0.1));
    const Json reply = Json::parse(dialogue.answer(line));
    CHECK(reply["status"] == "error");
    CHECK_THAT(reply["error"].get<std::string>(), mentions("line 2: ") && mentions(cause));
    CHECK(dialogue.advice() == standing);
    CHECK(Json::parse(dialogue.answer(observation("unload", 0.3)))["status"] == "reached");
}

TEST_CASE("every controller advises live what it does in a simulated run") {
    const std::string name = GENERATE("mpc", "plan", "optimal", "rollout");
    CAPTURE(name);
    Session session;
    Request request("control", {model_path("routing")});
    request.set("set", "tasks=1").set("rollouts", "4").set("controller", name);
    const Problem problem = simulated_problem(request, session);
    const Net& net = *problem.net;
    const ControllerFactory controller =
        make_controller(problem, request.settings().controller, request.settings().simulation).factory;
    const auto simulator = simulators_for(problem.net, controller, {})();
    for (std::uint64_t run = 0; run < 5; ++run) {
        Schedule firings;
        REQUIRE(simulator->trace(run, firings).outcome == Outcome::reached);
        ControlDialogue dialogue(net, controller, Memory::keep, 1);
        Json reply = Json::parse(dialogue.advice());
        for (const auto& [t, ticks] : firings) {
            const double time = net.scale().units(ticks);
            if (net.is_move(t)) {
                REQUIRE(reply["transition"] == net.name(t));
                REQUIRE(net.scale().ticks(reply["due"].get<double>()) == ticks);
            }
            reply = Json::parse(dialogue.answer(observation(net.name(t), time)));
        }
        CHECK(reply["status"] == "reached");
    }
}

}  // namespace tokenrace::test
