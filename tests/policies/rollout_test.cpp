#include "sim/rollout/rollout.hpp"

#include "tests/policies/runs.hpp"
#include "tests/reference/checker.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/random_net.hpp"

namespace tokenrace::test {
namespace {

ControllerFactory rollouts_on_race(const Net& net, const RolloutOptions& options = {}) {
    const Pilot pilot = pilot_runs(net, {}, options.memory, options.seed, 2000);
    return [&net, pilot, options] { return make_rollout_controller(net, {}, pilot, options); };
}

}  // namespace

TEST_CASE("rollout keeps a part for the fast machine while that is busy") {
    const Net net = net_from(R"toml(format = 1
        [places]
        todo = 2
        fast = 1
        slow = 1
        on_fast = 0
        on_slow = 0
        done = 0
        [transitions]
        to_slow = { in = "todo + slow", out = "on_slow" }
        to_fast = { in = "todo + fast", out = "on_fast" }
        off_fast = { in = "on_fast", out = "done + fast", rate = 1 }
        off_slow = { in = "on_slow", out = "done + slow", delay = 20 }
        [goal]
        at_least = "2*done"
    )toml");
    const RunSample runs = sample_runs(net, rollouts_on_race(net), 500);
    CHECK(runs.reached == 1);
    CHECK(runs.mean == Approx(2).margin(5 * runs.error));
    CHECK(runs.error < 0.1);
}

TEST_CASE("rollout improves on the race on routing") {
    const Net net = scenario_net("routing", {{"lambda_r", 0.6}, {"lambda_o", 0.6}});
    const auto shared = std::make_shared<const Net>(net);
    std::vector<RunResult> race(200);
    std::vector<RunResult> rollout(race.size());
    simulators_for(shared, {}, {.paired = true})()->run(0, race);
    simulators_for(shared, rollouts_on_race(net, {.samples = 24}), {.paired = true})()->run(0, rollout);
    double sum = 0;
    double squares = 0;
    for (std::size_t i = 0; i < race.size(); ++i) {
        REQUIRE(rollout[i].outcome == Outcome::reached);
        const double gain = net.scale().units(race[i].duration - rollout[i].duration);
        sum += gain;
        squares += gain * gain;
    }
    CHECK(sum > 3 * std::sqrt(squares - sum * sum / 200));
}

TEST_CASE("where the race fails, rollout builds on mpc and avoids the risky route") {
    const Json json =
        call("simulate", model_path("spn1"), {{"controller", "rollout"}, {"runs", "20"}, {"rollouts", "16"}})
            .json;
    CHECK(json["rollout"]["base"] == "mpc");
    CHECK(json["outcomes"]["reached"] == 20);
    CHECK(json["deviation"]["probability"] == 0);
}

TEST_CASE("rollout's runs obey the rules, and do not depend on the runs before them") {
    for (std::uint64_t seed = 1; seed <= 25; ++seed) {
        CAPTURE(seed);
        const auto net =
            std::make_shared<const Net>(random_model(seed, {.drawn = static_cast<int>(seed % 2)}));
        const SimulatorFactory simulators =
            simulators_for(net, rollouts_on_race(*net, {.samples = 2, .budget = 100}), {.max_firings = 20});
        std::vector<RunResult> results(3);
        simulators()->run(0, results);
        Schedule firings;
        CHECK(simulators()->trace(2, firings) == results[2]);
        CHECK(trace_fault(*net, firings).empty());
    }
}

TEST_CASE("rollout cannot foresee the plant's luck") {
    // Two doors, each right with probability 1/2. A controller that shares the plant's streams wins
    // whenever either is right.
    const Net net = net_from(R"toml(format = 1
        [places]
        start = 1
        left = 0
        right = 0
        lost = 0
        done = 0
        [transitions]
        go_left = { in = "start", out = "left" }
        go_right = { in = "start", out = "right" }
        left_wins = { in = "left", out = "done", rate = 1 }
        left_loses = { in = "left", out = "lost", rate = 1 }
        right_loses = { in = "right", out = "lost", rate = 1 }
        right_wins = { in = "right", out = "done", rate = 1 }
        [goal]
        at_least = "done"
    )toml");
    const TimedState start = fresh_state(net, net.initial_marking());
    FutureSimulator futures(net, Memory::keep, nullptr);
    const Pilot pilot{1, 1, 2};
    constexpr int kSeeds = 1500;
    double seer = 0;
    double rollout = 0;
    for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
        NetRun run(net, nullptr, {seed});
        run.choose(futures.simulate({start}, {{{1}}}, seed, 10).reached ? 0 : 1);
        seer += finish_run(run, nullptr, nullptr).outcome == Outcome::reached ? 1.0 / kSeeds : 0;
        // The worst case: the rollouts are given the very seed of the plant.
        NetRun fair(net, make_rollout_controller(net, {}, pilot, {.seed = seed, .samples = 1}), {seed});
        rollout += finish_run(fair, nullptr, nullptr).outcome == Outcome::reached ? 1.0 / kSeeds : 0;
    }
    const double margin = 5 * 0.5 / std::sqrt(kSeeds);
    CHECK(seer == Approx(0.75).margin(margin));
    CHECK(rollout == Approx(0.5).margin(margin));
}

TEST_CASE("an unlucky estimate of rollout is not shared by every run") {
    // With one future for each option, the worse route looks better 40% of the time.
    const Net net = net_from(R"toml(format = 1
        places = { start = 1, on_good = 0, on_bad = 0, done = 0 }
        goal.at_least = "done"
        [transitions]
        good = { in = "start", out = "on_good" }
        bad = { in = "start", out = "on_bad" }
        end_good = { in = "on_good", out = "done", rate = 3 }
        end_bad = { in = "on_bad", out = "done", rate = 2 }
    )toml");
    NetRun run(net, rollouts_on_race(net, {.samples = 1})(), {});
    std::array<int, 2> taken{};
    for (std::uint64_t number = 0; number < 200; ++number) {
        run.start(1, number);
        ++taken.at(run.advice());
    }
    CHECK(taken[0] > 20);
    CHECK(taken[1] > 20);
}

}  // namespace tokenrace::test
