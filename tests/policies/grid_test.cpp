// The optimal policy on a grid, against runs of the plant itself.
#include <cmath>
#include <random>

#include "io/formats/model_writers.hpp"
#include "io/text/files.hpp"
#include "sim/checked_policy.hpp"
#include "tests/policies/runs.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/random_net.hpp"

namespace tokenrace::test {
namespace {

/// Fixed, exponential and drawn laws. The goal may need any of them.
Model mixed_model(std::uint64_t seed) {
    Model model = random_model(seed, {.places = 4 + static_cast<int>(seed % 2),
                                      .controllable = 2 + static_cast<int>(seed % 3),
                                      .exponential = 0,
                                      .tokens = 2 + static_cast<int>(seed / 2 % 2),
                                      .constraints = seed % 5 == 0,
                                      .constants = 2 + static_cast<int>(seed / 3 % 2)});
    const std::array<Timing, 9> laws{{{Law::constant, {2}},
                                      {Law::constant, {3}},
                                      {Law::constant, {0}},
                                      {Law::exponential, {1}},
                                      {Law::exponential, {0.3}},
                                      {Law::exponential, {0.1}},
                                      {Law::uniform, {1.5, 2.5}},
                                      {Law::triangular, {0, 1, 3}},
                                      {Law::weibull, {4, 2}}}};
    std::mt19937_64 engine(seed);
    for (Transition& transition : model.transitions) {
        if (transition.timing.law == Law::constant) transition.timing = laws.at(engine() % laws.size());
    }
    if (seed % 3 == 0) model.transitions.back().outputs.front().place = model.add_place("lost");
    return model;
}

CheckedPolicy checked(const Net& net, const OptimalOptions& options = {}) {
    return solve_and_check(std::make_shared<const Net>(net), options,
                           [&] { return make_mpc_controller(net, {}); });
}

Net case_net(const std::string& name) {
    return net_from(read_file(source_path("tests/analysis/claims/nets/" + name + ".toml")));
}

Net race_with_timeout(const std::string& rest) {
    return net_from("places = { a = 1, b = 0, wet = 1, dry = 0, done = 0 }\n" + rest);
}

}  // namespace

TEST_CASE("with laws of every kind, the policy's runs agree with its bounds and its goal probability") {
    constexpr std::uint64_t kRuns = 2000;
    int gridded = 0;
    int uncertain = 0;
    for (std::uint64_t seed = 1; seed <= scaled_cases(200); ++seed) {
        CAPTURE(seed);
        const Net net(mixed_model(seed));
        INFO(write_toml(net.model()));
        const Memory memory = seed % 4 == 1 ? Memory::restart : Memory::keep;
        OptimalPolicy policy;
        try {
            policy = solve_optimal(
                net, {.memory = memory, .max_states = 100'000, .tolerance = 1e-3, .effort = 3000});
        } catch (const NoChance&) {
            CHECK(sample_runs(net, {}, 20, memory).reached == 0);
            continue;
        }
        if (policy.on_grid > 200) continue;  // its runs are too long
        const RunSample own = sample_runs(net, following(net, policy), kRuns, memory);
        const double probability = policy.goal_probability;
        CAPTURE(probability, policy.has_regions, policy.expected, policy.states, own.mean, own.reached);
        CHECK(policy.goal_is_certain == (probability == 1));
        const double noise = 5 * std::sqrt(probability * (1 - probability) / kRuns) + 3.0 / kRuns;
        CHECK(std::abs(own.reached - probability) <=
              (probability == 1 ? 0 : noise + policy.goal_probability_error));
        if (own.reached * kRuns < 100) continue;
        const double slack =
            5 * std::max(own.error, policy.deviation / std::sqrt(own.reached * kRuns)) + 1e-6;
        CHECK(own.mean >= policy.lower - slack);
        CHECK(own.mean <= policy.upper + slack);
        gridded += policy.step > 0 ? 1 : 0;
        uncertain += probability < 1 ? 1 : 0;
    }
    CHECK(gridded >= 40);
    CHECK(uncertain >= 10);
}

TEST_CASE("the bounds from coarse grids hold the value on a far finer one") {
    int compared = 0;
    for (std::uint64_t seed = 1; seed <= scaled_cases(60); ++seed) {
        CAPTURE(seed);
        const Net net(mixed_model(seed));
        INFO(write_toml(net.model()));
        try {
            const OptimalPolicy coarse =
                solve_optimal(net, {.max_states = 10'000, .tolerance = 1e-3, .effort = 2000});
            if (coarse.step == 0 || coarse.on_grid > 200) continue;  // it counts on ages past the oldest
            const OptimalPolicy fine = solve_optimal(net, {.max_states = 50'000, .step = coarse.step / 4});
            CAPTURE(coarse.has_regions, coarse.states, coarse.expected, coarse.lower, coarse.upper,
                    fine.expected);
            CHECK((coarse.lower <= fine.expected && fine.expected <= coarse.upper));
            CHECK(std::abs(fine.goal_probability - coarse.goal_probability) <=
                  coarse.goal_probability_error + 1e-6);
            ++compared;
        } catch (const NoAnswer&) {
            continue;  // too large, or hopeless
        }
    }
    CHECK(compared >= 20);
}

TEST_CASE("a fatal move is not named because a bounded law would come first on the grid") {
    const Net net = net_from(R"toml(require = ["busy <= 1"]
        places = { raw = 2, done = 1, busy = 0 }
        goal = { at_least = "2*done" }
        [transitions]
        start = { in = "raw", out = "busy", delay = 4 }
        jog = { in = "raw", out = "raw", rate = 0.3, servers = 2 }
        finish = { in = "busy", out = "done", law = "triangular(0, 1, 3)" })toml");
    const OptimalPolicy policy = solve_optimal(net, {.effort = 0});
    CHECK(policy.goal_is_certain);
    CHECK(sample_runs(net, following(net, policy), 20'000).reached == 1);
}

TEST_CASE("a move that ties with a timeout on the grid is not taken for a wait") {
    const Net net = case_net("optimal_loses_goal");
    const auto [policy, check] = checked(net);
    CHECK(policy.goal_is_certain);
    CHECK(policy.expected == Approx(2 + std::exp(-2)).epsilon(1e-4));
    CHECK(policy.lower < 2 + std::exp(-2));
    CHECK(policy.upper > 2 + std::exp(-2));
    CHECK(check.agrees);
    CHECK(check.reached == check.runs);
}

TEST_CASE("a move that always just beats a timeout is certain") {
    const Net net = race_with_timeout(R"toml(goal = { at_least = "done" }
        [transitions]
        arrive = { in = "a", out = "b", law = "uniform(0, 1)" }
        cure = { in = "wet", out = "dry", law = "constant(2)" }
        glue = { in = "b", read = "wet", out = "done", delay = 1 })toml");
    const auto [policy, check] = checked(net);
    CHECK(policy.goal_is_certain);
    CHECK(policy.expected == Approx(1.5));
    CHECK(check.agrees);
}

TEST_CASE("the chance to beat a timeout has its closed form") {
    const Net net = race_with_timeout(R"toml(goal = { at_least = "done" }
        [transitions]
        arrive = { in = "a", out = "b", rate = 1 }
        cure = { in = "wet", out = "dry", law = "constant(3)" }
        glue = { in = "b", read = "wet", out = "done", delay = 1 })toml");
    const auto [policy, check] = checked(net);
    CHECK_FALSE(policy.goal_is_certain);
    CHECK(policy.goal_probability == Approx(-std::expm1(-2)).epsilon(1e-9));
    CHECK(policy.expected == Approx(2 - 2 / std::expm1(2)).epsilon(1e-4));
    CHECK(policy.deviation == Approx(std::sqrt(1 - std::pow(std::sinh(1), -2))).epsilon(1e-2));
    CHECK(check.agrees);
}

TEST_CASE("moves that change nothing do not keep the policy busy") {
    const Net net = case_net("optimal_hangs");
    const auto [policy, check] = checked(net, {.effort = 10'000});
    CHECK(check.agrees);
    CHECK(check.unfinished == 0);
    const RunSample race =
        sample_runs(net.with_roles({Role::absent, Role::absent, Role::drawn, Role::drawn}), {}, 20'000);
    CHECK(policy.goal_probability == Approx(race.reached).margin(0.02));
}

TEST_CASE("the check refuses claims that the runs deny") {
    const auto net = std::make_shared<const Net>(race_with_timeout(R"toml(goal = { at_least = "done" }
        [transitions]
        work = { in = "a", out = "done", rate = 1 }
        lose = { in = "a", out = "b", rate = 0.01 })toml"));
    const OptimalPolicy policy = solve_optimal(*net, {});
    const auto agrees = [&](auto change) {
        OptimalPolicy claimed = policy;
        change(claimed);
        return check_policy(
                   net, claimed, [&] { return make_mpc_controller(*net, {}); }, Memory::keep)
            .agrees;
    };
    CHECK(agrees([](OptimalPolicy&) {}));
    CHECK_FALSE(agrees([](OptimalPolicy& claimed) { claimed.goal_probability = 1; }));
    CHECK_FALSE(agrees([](OptimalPolicy& claimed) { claimed.goal_probability = 0.97; }));
    CHECK_FALSE(agrees([](OptimalPolicy& claimed) { claimed.lower = claimed.upper = 0.9; }));
    CHECK_FALSE(agrees([](OptimalPolicy& claimed) { claimed.lower = claimed.upper = 1.1; }));
}

}  // namespace tokenrace::test
