// The optimal policy on a grid, against runs of the plant itself.
#include <cmath>
#include <random>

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
    return model;
}

CheckedPolicy checked(const Net& net, const OptimalOptions& options = {}) {
    return solve_and_check(std::make_shared<const Net>(net), options, [&] { return make_mpc_controller(net, {}); });
}

Net race_with_timeout(const std::string& rest) {
    return net_from("places = { a = 1, b = 0, wet = 1, dry = 0, done = 0 }\n" + rest);
}

}  // namespace

TEST_CASE("with laws of every kind, the policy's runs agree with its bounds and its goal probability") {
    constexpr std::uint64_t kRuns = 2000;
    int gridded = 0;
    int uncertain = 0;
    for (std::uint64_t seed = 1; seed <= scaled_cases(100); ++seed) {
        CAPTURE(seed);
        const Net net(mixed_model(seed));
        const Memory memory = seed % 4 == 1 ? Memory::restart : Memory::keep;
        OptimalPolicy policy;
        try {
            policy = solve_optimal(net, {.memory = memory, .max_states = 100'000, .tolerance = 1e-3, .effort = 3000});
        } catch (const NoChance&) {
            CHECK(sample_runs(net, {}, 20, memory).reached == 0);
            continue;
        }
        if (policy.expected > 200) continue;  // its runs are too long
        const RunSample own = sample_runs(net, following(net, policy), kRuns, memory);
        const double probability = policy.goal_probability;
        CAPTURE(probability, policy.has_regions, policy.expected, policy.states, own.mean, own.reached);
        CHECK(policy.goal_is_certain == (probability == 1));
        const double noise = 5 * std::sqrt(probability * (1 - probability) / kRuns) + 3.0 / kRuns;
        CHECK(std::abs(own.reached - probability) <= (probability == 1 ? 0 : noise + policy.goal_probability_error));
        if (own.reached * kRuns < 100) continue;
        const double slack = 5 * std::max(own.error, policy.deviation / std::sqrt(own.reached * kRuns)) + 1e-6;
        CHECK(own.mean >= policy.lower - slack);
        CHECK(own.mean <= policy.upper + slack);
        gridded += policy.step > 0 ? 1 : 0;
        uncertain += probability < 1 ? 1 : 0;
    }
    CHECK(gridded >= 40);
    CHECK(uncertain >= 10);
}

TEST_CASE("a move that ties with a timeout on the grid is not taken for a wait") {
    const Net net = race_with_timeout(R"toml(goal = { at_least = "b + dry" }
        [transitions]
        arrive = { in = "a", out = "b", rate = 1 }
        cure = { in = "wet", out = "dry", law = "constant(2)" }
        scrap = { in = "b", delay = 1 })toml");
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
    const Net net = net_from(R"toml(require = ["p0 <= 4"]
        places = { p0 = 0 }
        goal = { at_least = "4*p0" }
        [transitions]
        t0 = { delay = 1 }
        t1 = { delay = 0 }
        t2 = { out = "p0", law = "weibull(4, 2)" }
        t3 = { out = "2*p0", law = "uniform(1.5, 2.5)" })toml");
    const auto [policy, check] = checked(net, {.effort = 10'000});
    CHECK(check.agrees);
    CHECK(check.unfinished == 0);
    const RunSample race = sample_runs(net.with_roles({Role::absent, Role::absent, Role::drawn, Role::drawn}), {}, 20'000);
    CHECK(policy.goal_probability == Approx(race.reached).margin(0.02));
}

TEST_CASE("one grid gives no estimate of its error, and so no upper bound") {
    const Net net = net_from(R"toml(places = { p0 = 0, p1 = 3, p2 = 1 }
        goal = { exactly = "4*p0" }
        [transitions]
        t0 = { in = "p1 + p0", out = "p2 + p0", delay = 1, servers = 1 }
        t1 = { in = "p1", out = "p2", law = "lognormal(0, 1)" }
        t2 = { in = "p2", out = "p0", servers = 1, law = "lognormal(0, 1)" })toml");
    const OptimalPolicy policy = solve_optimal(net, {.max_states = 60'000});
    CHECK(policy.refinement_hit_limit);
    CHECK(policy.lower <= 6.745);
    CHECK(std::isinf(policy.upper));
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
        return check_policy(net, claimed, [&] { return make_mpc_controller(*net, {}); }, Memory::keep).agrees;
    };
    CHECK(agrees([](OptimalPolicy&) {}));
    CHECK_FALSE(agrees([](OptimalPolicy& claimed) { claimed.goal_probability = 1; }));
    CHECK_FALSE(agrees([](OptimalPolicy& claimed) { claimed.goal_probability = 0.97; }));
    CHECK_FALSE(agrees([](OptimalPolicy& claimed) { claimed.lower = claimed.upper = 0.9; }));
    CHECK_FALSE(agrees([](OptimalPolicy& claimed) { claimed.lower = claimed.upper = 1.1; }));
}

}  // namespace tokenrace::test
