#include "engine/control/plan_controller.hpp"

#include <random>

#include "analysis/questions/controllers.hpp"
#include "analysis/questions/requests.hpp"
#include "analysis/statistics/estimates.hpp"
#include "engine/search/prospects.hpp"
#include "sim/batch.hpp"
#include "sim/net/net_run.hpp"
#include "tests/engine/shop/fixtures.hpp"
#include "tests/reference/checker.hpp"
#include "tests/support/random_net.hpp"

namespace tokenrace::test {
namespace {

std::shared_ptr<PlanBook> book_for(Net plant, std::uint64_t replan_budget = 100) {
    const auto net = std::make_shared<const Net>(std::move(plant));
    const Net calm = without_failures(*net, find_failure_loops(*net));
    PlannerOptions options;
    options.max_expanded = 500;
    PlanResult first = find_plan(calm, options);
    options.max_expanded = replan_budget;
    return std::make_shared<PlanBook>(net, calm, options, std::move(first));
}

Arm routing_arm(const std::string& durations) {
    Request request("simulate", {model_path("routing")});
    request.set("set", "lambda_r=0.6").set("set", "lambda_o=0.6").set("durations", durations);
    Session session;
    const Problem problem = simulated_problem(request, session);
    return {
        problem.net->scale(),
        simulators_for(
            problem.net,
            make_controller(problem, BuiltInController::plan, request.settings().simulation).factory, {})};
}

const Options kFollowPlan{{"controller", "plan"}, {"runs", "4000"}};

}  // namespace

TEST_CASE("a plan's partial order is feasible, and no slower than the plan") {
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        CAPTURE(seed);
        RandomNetShape shape;
        shape.exponential = 0;
        shape.constraints = seed % 2 == 0;
        Model model = random_model(seed, shape);
        const Net net(model);
        std::mt19937_64 random(seed);
        Marking marking = net.initial_marking();
        std::vector<TransitionId> walk;
        for (int attempt = 0; attempt < 100; ++attempt) {
            const auto t = static_cast<TransitionId>(random() % net.transition_count());
            if (!net.enabled(t, marking)) continue;
            net.fire(t, marking);
            walk.push_back(t);
            if (net.satisfies_constraints(marking)) continue;
            net.unfire(t, marking);
            walk.pop_back();
        }
        const Schedule plan = earliest_schedule(net, walk);
        for (const Ordering ordering : {Ordering::shared_places, Ordering::with_producers}) {
            CHECK(trace_fault(net, retimed_plan(net, net.initial_marking(), plan, ordering)).empty());
        }
        CHECK(retimed_plan(net, net.initial_marking(), plan, Ordering::total) == plan);
        CHECK(makespan(transferred_plan(plan, net, net)) <= makespan(plan));
    }
}

TEST_CASE("a step waits for a producer when the plan's length depends on it") {
    // `slow` keeps the clock that it started at 0 only if `quick` waits for the second token.
    const Net net = net_from(R"(
        places = { late = 1, buffer = 1, a = 1, b = 1 }
        [transitions]
        feed = { in = "late", out = "buffer", delay = 3 }
        quick = { in = "buffer + a", delay = 1 }
        slow = { in = "buffer + b", delay = 5 })");
    const Schedule plan = earliest_schedule(net, std::vector<TransitionId>{0, 1, 2});
    CHECK(makespan(retimed_plan(net, net.initial_marking(), plan, Ordering::shared_places)) ==
          net.scale().ticks(8));
    CHECK(loosest_ordering(net, net.initial_marking(), plan) == Ordering::with_producers);
    CHECK(makespan(transferred_plan(plan, net, net)) == net.scale().ticks(5));
}

TEST_CASE("on random nets the plan controller ends short of the goal only when it is out of reach") {
    int replanned = 0;
    for (std::uint64_t seed = 0; seed < 150; ++seed) {
        CAPTURE(seed);
        const auto book = book_for(Net(random_model(seed)));
        const Net& net = book->plant();
        Prospects prospects(net, 10'000);
        NetRun plant(net, make_plan_controller(book), {.seed = seed, .max_firings = 200});
        Schedule run;
        const Outcome outcome = finish_run(plant, &run, nullptr).outcome;
        if (outcome == Outcome::blocked || outcome == Outcome::deadlock)
            CHECK(prospects.of(plant.marking()) == Prospect::dead);
        const Notes& notes = plant.notes();
        replanned += !notes.empty() && notes[0] % 2 == 1;
        CHECK(trace_fault(net, run).empty());
    }
    CHECK(replanned > 10);
}

TEST_CASE("the plan controller goes on after moves that it did not choose") {
    Session session;
    const auto book = book_for(Net(read_model(session.source(shop_path("brackets.toml")), {}).model), 1);
    const Net& net = book->plant();
    for (std::uint64_t number = 0; number < 30; ++number) {
        NetRun run(net, nullptr, {number});
        Notes notes;
        for (std::uint64_t step = 0; !run.outcome(); ++step) {
            // A new object each time: the notes are all that it may carry.
            const Decision decision = make_plan_controller(book)->decide(run.situation(), notes);
            run.choose(step % 15 == number % 15 ? run.advice() : decision.transition);
            REQUIRE((run.outcome().value_or(Outcome::reached) == Outcome::reached && step < 2000));
        }
    }
}

TEST_CASE("one machine works while the other is awaited") {
    // The repair ends at 10.5 and has 1 of work behind it. The other job's 8 fit in the meantime.
    const std::string net = R"net(
        places = { a = 1, b = 2, up = 1, down = 0, other = 1, fuse = 1, done = 0 }
        goal.at_least = "3*done"
        [transitions]
        slow = { in = "b + other", out = "done + other", delay = 4 }
        quick = { in = "a + up", out = "done + up", delay = 1 }
        fail = { in = "up + fuse", out = "down", law = "constant(0.5)" }
        repair = { in = "down", out = "up", law = "constant(10)" })net";
    for (const std::string controller : {"plan", "mpc"}) {
        check_simulated_mean(json_for("simulate", net, {{"controller", controller}, {"runs", "3"}}), 11.5);
    }
}

TEST_CASE("the plan controller waits through a repair although another route is open") {
    const std::string net = R"(
        places = { raw = 1, up = 1, down = 0, found = 0, done = 0 }
        goal.at_least = "done"
        [transitions]
        quick = { in = "raw + up", out = "done + up", delay = 1 }
        detour = { in = "raw", out = "done", delay = 1.5 }
        fail = { in = "up", out = "down", rate = 1 }
    )";
    const double with_repairs_of_2 = std::expm1(1) * (1 + 2);
    check_simulated_mean(
        json_for("simulate", net + R"(repair = { in = "down", out = "up", rate = 0.5 })", kFollowPlan),
        with_repairs_of_2);
    check_simulated_mean(
        json_for("simulate", net + R"(repair = { in = "down", out = "up", delay = 2 })", kFollowPlan),
        with_repairs_of_2);
    check_simulated_mean(json_for("simulate", net + R"(find = { in = "down", out = "found", rate = 1 }
                                                       repair = { in = "found", out = "up", rate = 1 })",
                                  kFollowPlan),
                         with_repairs_of_2);
    // With no repair the rest is impossible. The detour's clock has been running since the start.
    check_simulated_mean(json_for("simulate", net, kFollowPlan), 1.5 - 0.5 * std::exp(-1));
}

TEST_CASE("the plan controller awaits random work, and starts again after scrap") {
    const std::string net = R"net(
        places = { idle = 1, busy = 0, made = 0, good = 0 }
        goal.at_least = "2*good"
        [transitions]
        load = { in = "idle", out = "busy", delay = 1 }
        make = { in = "busy", out = "made", law = "uniform(1, 3)" }
        pass = { in = "made", out = "good + idle", law = "constant(0)", weight = 4 }
        scrap = { in = "made", out = "idle", law = "constant(0)", weight = 1 })net";
    // Each of two good parts takes 1 / 0.8 attempts of 1 + 2.
    check_simulated_mean(json_for("simulate", net, kFollowPlan), 7.5);
}

TEST_CASE("every run on the routing net and the routing shop reaches the goal") {
    for (const std::string& path : {model_path("routing"), shop_path("routing.toml")}) {
        for (const std::string controller : {"mpc", "plan", "race"}) {
            const Json json = call("simulate", path,
                                   {{"controller", controller},
                                    {"runs", "300"},
                                    {"set", "lambda_r=0.6"},
                                    {"set", "lambda_o=0.6"}})
                                  .json;
            CHECK(json.at("outcomes").at("reached") == 300);
        }
    }
}

TEST_CASE("at high failure rates the plan on means beats the failure-blind plan") {
    Batch batch({routing_arm("mean"), routing_arm("nominal")}, {{0, 1}});
    const TimeScale& scale = batch.arms()[0].scale;
    const Interval difference = paired_difference(batch.run(0, 3000).pairs[0].durations, scale, scale);
    CHECK(difference.value + 2.5 * difference.half_width() < 0);
}

}  // namespace tokenrace::test
