// Plans and controllers on nets with constants, against brute force and the simulator.
#include "engine/net/constants.hpp"

#include <cmath>

#include "engine/control/mpc.hpp"
#include "engine/control/plan_controller.hpp"
#include "engine/policy/risk_front.hpp"
#include "engine/search/planner.hpp"
#include "sim/plan_trial.hpp"
#include "tests/reference/plain_timeouts.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/random_net.hpp"
#include "tests/support/random_plant.hpp"

namespace tokenrace::test {
namespace {

constexpr std::size_t kMostCalmStates = 1000;

/// A plant with a shift on one transition, and a timeout that takes from another's place.
Model plant_with_constants(std::uint64_t seed) {
    Model model = random_plant(seed, {.operations = 2, .executions = 2, .oddities = seed % 8 == 3});
    const auto count = static_cast<std::uint64_t>(model.transitions.size());
    const auto length = [&](std::uint64_t divisor) {
        return Timing{Law::constant, {static_cast<double>(1 + seed / divisor % 8)}};
    };
    const PlaceId on = model.add_place("on");
    const PlaceId off = model.add_place("off");
    model.places[seed % 3 == 0 ? on : off].tokens = 1;
    model.goal.kind = Goal::Kind::at_least;
    model.transitions[seed / 4 % count].reads.push_back({on, 1});
    model.add_transition({"open", {{off, 1}}, {{on, 1}}, length(5)});
    model.add_transition({"close", {{on, 1}}, {{off, 1}}, length(7)});
    const Arc watched = model.transitions[seed / 11 % count].inputs.front();
    const Arc stock = model.transitions.front().inputs.front();
    model.add_transition({"timeout", {watched}, {stock}, length(13)});
    return model;
}

Model model_with_constants(std::uint64_t seed) {
    if (seed % 4 == 3) return plant_with_constants(seed);
    return random_model(seed, {.places = seed % 4 == 0 ? 7 : 5,
                               .controllable = 4,
                               .exponential = seed % 5 == 0 ? 1 : 0,
                               .tokens = 2 + static_cast<int>(seed % 3),
                               .conservative = seed % 4 != 0,
                               .constraints = seed % 7 == 0,
                               .constants = 1 + static_cast<int>(seed / 4 % 4)});
}

/// The same net when nothing random happens.
Net calmed(const Net& net) {
    std::vector<Role> roles = net.roles();
    for (const TransitionId t : net.uncontrollables()) {
        if (!is_constant(net, t)) roles[t] = Role::absent;
    }
    return net.with_roles(std::move(roles));
}

Schedule moves_of(const Net& net, Schedule plan) {
    std::erase_if(plan, [&](const Firing& step) { return !net.is_move(step.transition); });
    return plan;
}

std::unique_ptr<Simulator> simulator_of(const Net& net, ControllerFactory controller) {
    return simulators_for(std::make_shared<const Net>(net), std::move(controller), {.max_firings = 3000})();
}

void check_runs_are_the_plan(const Net& calm, const Schedule& plan, ControllerFactory controller) {
    const auto simulator = simulator_of(calm, std::move(controller));
    for (std::uint64_t number = 0; number < 4; ++number) {
        Schedule firings;
        const RunResult run = simulator->trace(number, firings);
        REQUIRE(run.outcome == Outcome::reached);
        REQUIRE(run.duration == makespan(plan));
        REQUIRE(moves_of(calm, firings) == moves_of(calm, plan));
    }
}

void check_replays(const Net& net, const Schedule& plan) {
    REQUIRE_FALSE(review_plan(net, plan).is_preempted);
    check_runs_are_the_plan(calmed(net), plan, [&] { return make_timetable(net, plan); });
}

ControllerFactory following_plan(const Net& net, const PlanResult& plan) {
    auto book = std::make_shared<PlanBook>(std::make_shared<const Net>(net), net,
                                           PlannerOptions{.max_expanded = 2000}, plan);
    return [book] { return make_plan_controller(book); };
}

bool is_exact(const Net& net, const PlanResult& result) {
    return result.found && !has_awaited_steps(net, result.plan);
}

}  // namespace

TEST_CASE("with constants, an exact plan replays and brute force finds none shorter") {
    int exact = 0;
    int impossible = 0;
    int changed = 0;
    for (std::uint64_t seed = 1; seed <= scaled_cases(240); ++seed) {
        CAPTURE(seed);
        const Model model = model_with_constants(seed);
        const auto sure = shortest_calm_run(model, Ties::avoided, kMostCalmStates);
        const auto lucky = shortest_calm_run(model, Ties::won, kMostCalmStates);
        if (!sure || !lucky) continue;
        const Net net(model);
        for (const Planner planner : {Planner::automatic, Planner::astar, Planner::dijkstra, Planner::beam}) {
            CAPTURE(planner);
            const PlanResult result = find_plan(net, {.planner = planner, .max_expanded = 20'000});
            const double length = net.scale().units(makespan(result.plan));
            if (std::isfinite(*sure)) {
                REQUIRE(net.scale().units(result.lower_bound) <= *sure);
                if (planner != Planner::beam) REQUIRE((is_exact(net, result) && result.optimal));
            }
            if (result.optimal) REQUIRE((is_exact(net, result) && length <= *sure));
            if (result.found) REQUIRE_FALSE(review_plan(net, result.plan).is_preempted);
            if (!is_exact(net, result)) continue;
            REQUIRE(length >= *lucky);
            check_replays(net, result.plan);
            if (planner != Planner::automatic) continue;
            const Net calm = calmed(net);
            check_runs_are_the_plan(calm, result.plan, following_plan(calm, result));
            ++exact;
            changed += makespan(find_plan(ideal_net(calm), {}).plan) != makespan(result.plan) ? 1 : 0;
        }
        impossible += std::isinf(*lucky) ? 1 : 0;
    }
    CHECK(exact >= 100);
    CHECK(impossible >= 10);
    CHECK(changed >= 10);
}

TEST_CASE("a plan that awaits counts on the best draws") {
    int shorter = 0;
    for (std::uint64_t seed = 1; seed <= scaled_cases(240); ++seed) {
        CAPTURE(seed);
        const Net net = calmed(Net(model_with_constants(seed)));
        const auto lucky = shortest_calm_run(net.model(), Ties::won, kMostCalmStates);
        if (!lucky) continue;
        const PlanResult result = find_plan(net, {.max_expanded = 100'000, .await = true});
        REQUIRE(result.found == std::isfinite(*lucky));
        if (!result.found) continue;
        REQUIRE(net.scale().units(makespan(result.plan)) == *lucky);
        shorter += has_awaited_steps(net, result.plan) ? 1 : 0;
    }
    CHECK(shorter >= 3);
}

TEST_CASE("mpc and the risk front foresee constants") {
    int compared = 0;
    for (std::uint64_t seed = 1; seed <= scaled_cases(160); ++seed) {
        CAPTURE(seed);
        const Net net(model_with_constants(seed));
        const auto sure = shortest_calm_run(net.model(), Ties::avoided, kMostCalmStates);
        if (!sure) continue;
        const Net calm = calmed(net);
        const PlanResult by_mpc = plan_with_mpc(net, {.max_states = 3000});
        if (by_mpc.found) REQUIRE_FALSE(review_plan(net, by_mpc.plan).is_preempted);
        if (is_exact(net, by_mpc)) check_replays(net, by_mpc.plan);
        const RiskFront front = find_risk_front(net, {.max_states = 3000});
        for (const ExposedPlan& point : front.plans) check_replays(net, point.plan);
        if (std::isinf(*sure)) continue;
        REQUIRE(net.scale().units(front.lower_bound) <= *sure);
        std::array<RunResult, 4> runs;
        simulator_of(calm, [&] { return make_mpc_controller(calm, {}); })->run(0, runs);
        for (const RunResult& run : runs) REQUIRE(run.outcome == Outcome::reached);
        ++compared;
    }
    CHECK(compared >= 60);
}

}  // namespace tokenrace::test
