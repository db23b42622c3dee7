#include "engine/policy/optimal.hpp"

#include <cmath>

#include "engine/policy/absorbing_chain.hpp"
#include "tests/policies/runs.hpp"
#include "tests/reference/brute_force.hpp"
#include "tests/support/call.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/random_net.hpp"

namespace tokenrace::test {
namespace {

/// A token goes from `a`, by way of `b` and `c`, to `done` or `lost`.
Net token_net(const std::string& transitions) {
    return net_from("format = 1\n[places]\na = 1\nb = 0\nc = 0\ndone = 0\nlost = 0\n[transitions]\n" +
                    transitions + "\n[goal]\nat_least = \"done\"\n");
}

/// A job of 2 time units beside whatever takes a token from `b` to `done`.
Net beside_a_job(const std::string& transitions) {
    return net_from(
        "format = 1\n[places]\na = 1\nb = 1\ndone = 0\n[transitions]\n"
        "job = { in = 'a', out = 'done', delay = 2 }\n" +
        transitions + "\n[goal]\nat_least = \"2*done\"\n");
}

void check_exact(const OptimalPolicy& policy, double duration, double probability = 1) {
    CHECK(policy.expected == Approx(duration).epsilon(1e-9).margin(1e-12));
    CHECK(policy.goal_probability == Approx(probability).epsilon(1e-9));
    CHECK(policy.lower <= duration * (1 + 1e-11));
    CHECK(policy.upper >= duration * (1 - 1e-11));
    CHECK(policy.upper - policy.lower <= 1e-5 * duration);
}

}  // namespace

TEST_CASE("spn2 has the known least expected durations") {
    const auto [rate, expected] =
        GENERATE(table<double, double>({{0.05, 30.8701}, {0.1, 33.8824}, {0.3, 35.9741}, {1, 38}}));
    const Memory memory = GENERATE(Memory::restart, Memory::keep);
    const Net net = scenario_net("spn2", {{"mu2", rate}});
    const OptimalPolicy policy = solve_optimal(net, {memory});
    CHECK(policy.expected == Approx(expected).margin(5e-5).epsilon(0));
    CHECK(policy.upper - policy.lower < 1e-5);
    CHECK(policy.goal_probability == 1);
    CHECK((policy.step == 0) == (memory == Memory::restart));
}

TEST_CASE("on the unbounded spn1 the policy takes T3 only when failures are rare") {
    const auto first_move = [](const Net& net, const OptimalPolicy& policy) {
        Notes notes;
        const auto controller = make_optimal_controller(net, policy, make_mpc_controller(net, {}));
        return net.name(controller->decide({fresh_state(net, net.initial_marking())}, notes).transition);
    };
    const Net rare = scenario_net("spn1", {{"mu7", 0.01}});
    const OptimalPolicy bold = solve_optimal(rare, {Memory::restart});
    CHECK(first_move(rare, bold) == "T3");
    CHECK(bold.expected < 6);
    const Net common = scenario_net("spn1", {{"mu7", 0.03}});
    const OptimalPolicy safe = solve_optimal(common, {});
    CHECK(first_move(common, safe) == "T1");
    check_exact(safe, 6);
}

TEST_CASE("the policy equals the best of all policies on tiny nets") {
    int compared = 0;
    int uncertain = 0;
    for (std::uint64_t seed = 1; seed <= 400; ++seed) {
        CAPTURE(seed);
        const Net net(random_model(seed, {.places = 4,
                                          .controllable = 4,
                                          .tokens = 2 + static_cast<int>(seed % 2),
                                          .constraints = seed % 5 == 0}));
        const std::optional<PolicyValue> best = best_of_all_policies(net.model(), 500);
        if (!best) continue;
        check_exact(solve_optimal(net, {Memory::restart}), best->duration, best->reach);
        ++compared;
        uncertain += best->reach < 1 - 1e-9 ? 1 : 0;
    }
    CHECK(compared >= 200);
    CHECK(uncertain >= 20);
}

TEST_CASE("repair cycles have their closed form, however rarely an attempt succeeds") {
    const double rate = GENERATE(0.5, 4.0, 30.0);
    const Net net = token_net(
        "work = { in = 'a', out = 'done', delay = 3 }\nrepair = { in = 'b', out = 'a', rate = 2 }\n"
        "fail = { in = 'a', out = 'b', rate = " +
        std::to_string(rate) + " }");
    const OptimalPolicy policy = solve_optimal(net, {});
    check_exact(policy, std::expm1(3 * rate) * (1 / rate + 0.5));
    CHECK(policy.step == 0);
}

TEST_CASE("a cycle of no time is no way to the goal") {
    const Net net = token_net(R"toml(there = { in = 'a', out = 'b' }
        back = { in = 'b', out = 'a' }
        stay = { in = 'b', out = 'b' }
        on = { in = 'b', out = 'done', delay = 4 })toml");
    const OptimalPolicy policy = solve_optimal(net, {});
    check_exact(policy, 4);
    CHECK(sample_runs(net, following(net, policy), 2).reached == 1);
}

TEST_CASE("the goal's probability comes before its time") {
    const Net net = token_net(R"toml(rush = { in = 'a', out = 'b' }
        quick = { in = 'b', out = 'done', delay = 1 }
        crash = { in = 'b', out = 'lost', rate = 1 }
        walk = { in = 'a', out = 'c', delay = 10 }
        good = { in = 'c', out = 'done', law = 'constant(0)', weight = 6 }
        again = { in = 'c', out = 'a', law = 'constant(0)', weight = 3 }
        scrap = { in = 'c', out = 'lost', law = 'constant(0)', weight = 1 }
        never = { in = 'c', out = 'lost', law = 'constant(0)', weight = 50, priority = 0 })toml");
    check_exact(solve_optimal(net, {}), 10 / 0.7, 6.0 / 7);
    CHECK_THROWS_WITH(solve_optimal(token_net("x = { in = 'a', out = 'lost' }"), {}),
                      mentions("no policy has any chance"));
}

TEST_CASE("waiting is an action") {
    const Net net = token_net(
        "slow = { in = 'a', out = 'b', delay = 1 }\nrest = { in = 'b', out = 'done', delay = 9 }\n"
        "luck = { in = 'a', out = 'done', rate = 0.25 }");
    check_exact(solve_optimal(net, {}), 4);
}

TEST_CASE("under keep the grid closes in on the closed form") {
    // The other job needs a gap of 1 in a Poisson stream of rate 1.
    const Net net = beside_a_job(
        "work = { in = 'b', out = 'done', delay = 1 }\nupset = { in = 'b', out = 'b', rate = 1 }");
    const double truth = std::expm1(1) + 1.5 * std::exp(-1);
    const OptimalPolicy coarse = solve_optimal(net, {.step = net.scale().ticks(0.25)});
    const OptimalPolicy fine = solve_optimal(net, {.step = net.scale().ticks(0.0625)});
    CHECK(net.scale().units(fine.step) == 0.0625);
    CHECK(std::abs(fine.on_grid - truth) < std::abs(coarse.on_grid - truth) / 10);
    for (const OptimalPolicy& policy : {coarse, fine}) {
        CHECK(std::abs(policy.expected - truth) < std::abs(policy.on_grid - truth) / 4);
        CHECK(policy.lower < truth);
        CHECK(truth < policy.upper);
    }
    CHECK(solve_optimal(net, {}).expected == Approx(truth).epsilon(1e-4));
}

TEST_CASE("drawn laws have their ages on the grid") {
    const auto [law, truth] = GENERATE(table<std::string, double>({
        {"constant(3)", 3},
        {"uniform(0, 4)", 2.5},
        {"triangular(1, 2, 5)", 2.75},
        {"erlang(2, 1)", 2 + 4 * std::exp(-2)},
        {"gamma(2, 1)", 2 + 4 * std::exp(-2)},
        {"weibull(2, 2)", 2 + std::sqrt(M_PI) * std::erfc(1)},
        {"normal(2, 0.25)", 2 + 0.25 / std::sqrt(2 * M_PI)},
        {"lognormal(0.693147181, 0.5)", 1 + std::exp(0.125) * std::erfc(-0.5 / M_SQRT2)},
    }));
    CAPTURE(law);
    const Net net = beside_a_job("work = { in = 'b', out = 'done', law = '" + law + "' }");
    CHECK(solve_optimal(net, {}).expected == Approx(truth).epsilon(3e-4));
}

TEST_CASE("an endless stream of arrivals is cut where its probability is negligible") {
    const Net net =
        token_net("work = { in = 'a', out = 'done', delay = 2 }\narrive = { out = 'b', rate = 1 }");
    const OptimalPolicy policy = solve_optimal(net, {.max_states = 3000, .step = net.scale().ticks(1)});
    CHECK(policy.expected == Approx(2));
    CHECK(policy.chance_of_leaving < 1e-9);
}

TEST_CASE("past the state limit the policy points to rollout") {
    const Answer result =
        call("simulate", model_path("routing"), {{"controller", "optimal"}, {"max-states", "500"}});
    CHECK(result.status == Status::no_answer);
    CHECK_THAT(result.json["error"].get<std::string>(), mentions("--controller rollout"));
}

TEST_CASE("runs agree with the expected duration, and no other controller is better") {
    constexpr std::uint64_t kRuns = 1500;
    for (std::uint64_t seed = 1; seed <= 40; ++seed) {
        CAPTURE(seed);
        const Net net(
            random_model(seed, {.drawn = seed % 8 == 0 ? 1 : 0, .tokens = 3, .zero_delays = seed % 3 == 0}));
        const Memory memory = seed % 4 == 1 ? Memory::restart : Memory::keep;
        const OptimalPolicy policy =
            solve_optimal(net, {.memory = memory, .tolerance = 1e-3, .effort = 5000});
        const double slack = std::abs(policy.change.value_or(0)) + 1e-6;
        const RunSample own = sample_runs(net, following(net, policy), kRuns, memory);
        const double probability = policy.goal_probability;
        const double reach_error =
            5 * std::sqrt(probability * (1 - probability) / kRuns) + (probability < 1 ? 2.0 / kRuns : 0);
        CHECK(std::abs(own.reached - probability) <= reach_error);
        if (own.reached * kRuns < 100) continue;
        CHECK(std::abs(own.mean - policy.expected) <= 5 * own.error + slack);
        for (const ControllerFactory& rival :
             {ControllerFactory(), ControllerFactory([&] { return make_mpc_controller(net, {}); })}) {
            const RunSample other = sample_runs(net, rival, kRuns / 3, memory);
            CHECK(other.reached <= probability + 2 * reach_error);
            if (probability == 1 && other.reached == 1)
                CHECK(other.mean >= policy.expected - 5 * other.error - slack);
        }
    }
}

TEST_CASE("on routing the runs agree with the expected duration") {
    const Net net = scenario_net("routing", {{"tasks", 2}});
    const OptimalPolicy policy = solve_optimal(net, {.effort = 0});
    const RunSample own = sample_runs(net, following(net, policy), 4000);
    CHECK(own.reached == 1);
    CHECK(std::abs(own.mean - policy.expected) <= 5 * own.error + std::abs(policy.change.value_or(0)));
    const RunSample race = sample_runs(net, {}, 4000);
    CHECK(race.mean - 5 * race.error > policy.expected);
}

TEST_CASE("a chain is solved to full precision at every size and stiffness") {
    // A walk that steps up with probability `up` and falls back to the start otherwise, until it is past the
    // top.
    const auto [rows, up] =
        GENERATE(table<std::uint32_t, double>({{1, 0.5}, {5, 0.99}, {20, 0.1}, {300, 0.98}, {300, 0.5}}));
    AbsorbingChain chain;
    for (std::uint32_t row = 0; row < rows; ++row) {
        chain.add_step(0, 1 - up);
        if (row + 1 < rows) chain.add_step(row + 1, up);
        chain.end_row(1, row + 1 < rows ? 0 : up, 0);
    }
    CHECK(chain.solve()[0] == Approx((std::pow(up, -1.0 * rows) - 1) / (1 - up)).epsilon(1e-8));
}

}  // namespace tokenrace::test
