#include "analysis/questions/advice.hpp"
#include "engine/support/parallel.hpp"
#include "io/formats/net_policy.hpp"
#include "sim/priorities/fit.hpp"
#include "tests/policies/runs.hpp"
#include "tests/reference/checker.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/random_net.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::test {
namespace {

/// The slow machine pays only while many parts wait: the threshold policy of Lin and Kumar.
constexpr const char* kFastAndSlow = R"toml(format = 1
    places = { todo = 12, fast = 1, slow = 1, on_fast = 0, on_slow = 0, done = 0 }
    goal.at_least = "12*done"
    [transitions]
    to_slow = { in = "todo + slow", out = "on_slow" }
    to_fast = { in = "todo + fast", out = "on_fast" }
    off_fast = { in = "on_fast", out = "done + fast", rate = 1 }
    off_slow = { in = "on_slow", out = "done + slow", rate = 0.2 }
)toml";

RunSample sample_policy(const Net& net, const PriorityPolicy& policy, std::uint64_t runs) {
    return sample_runs(net, priority_controllers(std::make_shared<const Net>(net), policy), runs);
}

TEST_CASE("tuned comes near the optimal policy where the race is far from it") {
    const Net net = net_from(kFastAndSlow);
    const double best = solve_optimal(net, {}).expected;
    const PriorityFit fit = fit_priorities(net, {.budget = 2'000'000});
    CHECK(fit.work < 2'200'000);
    const RunSample tuned = sample_policy(net, fit.policy, 20'000);
    CHECK(tuned.reached == 1);
    CHECK(tuned.mean < 1.02 * best + 5 * tuned.error);
    CHECK(sample_policy(net, {}, 20'000).mean > 1.1 * best);
}

TEST_CASE("tuned learns to keep out of a deadlock") {
    const Net net = net_from(R"toml(format = 1
        places = { a = 3, b = 3, r = 1, s = 1, a1 = 0, a2 = 0, b1 = 0, b2 = 0, done = 0 }
        goal.at_least = "6*done"
        [transitions]
        a_takes_r = { in = "a + r", out = "a1", delay = 1 }
        a_takes_s = { in = "a1 + s", out = "a2 + r", delay = 2 }
        a_ends = { in = "a2", out = "done + s", rate = 1 }
        b_takes_s = { in = "b + s", out = "b1", delay = 1 }
        b_takes_r = { in = "b1 + r", out = "b2 + s", delay = 2 }
        b_ends = { in = "b2", out = "done + r", rate = 1 }
    )toml");
    CHECK(sample_policy(net, {}, 500).reached < 0.1);
    CHECK(sample_policy(net, fit_priorities(net, {.budget = 500'000}).policy, 2000).reached == 1);
}

TEST_CASE("a fit is the same on any threads, and its runs obey the rules") {
    int fitted = 0;
    for (std::uint64_t seed = 6; seed <= 14; ++seed) {
        CAPTURE(seed);
        const auto net =
            std::make_shared<const Net>(random_model(seed, {.drawn = static_cast<int>(seed % 2)}));
        std::array<PriorityFit, 2> fits;
        for (const int threads : {1, 2})
            with_threads(threads, [&] {
                fits.at(threads - 1) = fit_priorities(*net, {.seed = seed, .budget = 100'000});
            });
        REQUIRE((fits[0].policy == fits[1].policy && fits[0].work == fits[1].work));
        CHECK((read_net_policy({"p.json", net_policy_text(*net, fits[0].policy)}, *net) == fits[0].policy));
        fitted += fits[0].policy.empty() ? 0 : 1;

        const auto simulator =
            simulators_for(net, priority_controllers(net, fits[0].policy), {.max_firings = 50})();
        std::vector<RunResult> results(20);
        simulator->run(0, results);
        Schedule firings;
        CHECK(simulator->trace(19, firings) == results[19]);
        CHECK(trace_fault(*net, firings).empty());
    }
    CHECK(fitted > 0);
}

TEST_CASE("with nothing to decide, tuned is the race") {
    CHECK(fit_priorities(scenario_net("line", {{"parts", 3}}), {.budget = 300'000}).policy.empty());
}

TEST_CASE("holds give way while idle machines fail and recover") {
    const Net net = scenario_net("line", {{"parts", 2}});
    PriorityPolicy held;
    for (const TransitionId t : net.moves()) held.push_back({t, false, {{}}});
    CHECK(sample_policy(net, held, 50).reached == 1);
}

TEST_CASE("a policy file that does not fit the net is refused with the cause") {
    const Net net = net_from(kFastAndSlow);
    const auto refusal = [&](const std::string& rules, const std::string& cause,
                             const std::string& head = R"("format": 1, "kind": "net")") {
        CHECK_THROWS_WITH(read_net_policy({"p.json", "{" + head + R"(, "priorities": )" + rules + "}"}, net),
                          Catch::Matchers::StartsWith("p.json: ") && mentions(cause));
    };
    refusal("[", "not valid JSON");
    refusal("[]", "format 1 only", R"("format": 2, "kind": "net")");
    refusal("[]", "not a policy for a net", R"("format": 1, "kind": "shop")");
    refusal(std::string(100, '[') + std::string(100, ']'), "nested too deeply");
    refusal(R"([{"transition": "to_fast"}])", "'to_slow' is not listed");
    refusal(R"([{"transition": "off_fast"}])", "entry 1 of 'priorities': 'off_fast'");
    refusal(R"([{"transition": "to_fast", "yield": true}])", "unknown key 'yield'");
    refusal(R"([{"transition": "to_fast", "holds": [[{"place": "tdo"}]]}])", "'tdo' is not a place");
    refusal(R"([{"transition": "to_fast", "holds": [[{"place": "todo", "at_most": -1}]]}])",
            "'at_most' must be a whole number");
}

TEST_CASE("the pilot advises the race only where it beats mpc") {
    const auto advice = [](const Net& net) {
        const Problem problem(Plant(net.model()), Scenario::nominal, {}, {});
        return advice_against_mpc(problem, make_controller(problem, BuiltInController::mpc, {}).factory, {});
    };
    // mpc does not count on the second machine, whose time is random.
    CHECK_THAT(advice(net_from(R"toml(format = 1
        places = { raw = 6, m1 = 1, m2 = 1, w1 = 0, w2 = 0, done = 0 }
        goal.at_least = "6*done"
        [transitions]
        s1 = { in = "raw + m1", out = "w1" }
        e1 = { in = "w1", out = "done + m1", delay = 4 }
        s2 = { in = "raw + m2", out = "w2" }
        e2 = { in = "w2", out = "done + m2", law = "uniform(3, 3.5)" }
    )toml")),
               mentions("a mean of 12 against 24"));
    CHECK(advice(scenario_net("spn1")).empty());
}

TEST_CASE("where no priorities reach the goal, tuned hands over to mpc and says so") {
    const Json json = call("simulate", model_path("spn1"),
                           {{"controller", "tuned"}, {"tuning-budget", "1000"}, {"runs", "20"}})
                          .json;
    CHECK(json["tuned"]["baseline"] == "mpc");
    CHECK(json["outcomes"]["reached"] == 20);
}

TEST_CASE("a saved policy gives the runs that the fitted one gave") {
    const TemporaryFolder folder;
    const std::string model = folder.write("net.toml", kFastAndSlow), file = folder.path("policy.json");
    const Json fitted =
        call("simulate", model, {{"save-policy", file}, {"tuning-budget", "300000"}, {"runs", "300"}}).json;
    const Json read = call("simulate", model, {{"policy", file}, {"runs", "300"}}).json;
    CHECK(fitted["tuned"]["gain"]["ci95"][0] > 0);
    CHECK(read["tuned"]["fitted"] == false);
    CHECK(read["duration"] == fitted["duration"]);
}

}  // namespace
}  // namespace tokenrace::test
