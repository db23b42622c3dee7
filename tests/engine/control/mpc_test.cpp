#include "engine/control/mpc.hpp"

#include <map>
#include <set>

#include "engine/control/robust.hpp"
#include "engine/search/marking_graph.hpp"
#include "engine/search/prospects.hpp"
#include "engine/search/timed_graph.hpp"
#include "sim/simulator.hpp"
#include "tests/reference/checker.hpp"
#include "tests/reference/plain_net.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/random_net.hpp"

namespace tokenrace::test {
namespace {

std::string sequence_text(const Net& net, const Schedule& plan) {
    std::string text;
    for (const Firing& step : plan) text += (text.empty() ? "" : " ") + net.name(step.transition);
    return text;
}

double mpc_makespan(const Net& net, int depth, double horizon) {
    const PlanResult found = plan_with_mpc(net, {depth, net.scale().ticks(horizon)});
    CHECK(plan_fault(net, found.plan).empty());
    return net.scale().units(makespan(found.plan));
}

/// Every reachable marking of a bounded net with its prospect, by plain fixed points.
std::map<Marking, Prospect> plain_prospects(const Model& model) {
    std::map<Marking, std::vector<std::pair<bool, Marking>>> edges;  // with whether each is controllable
    for (std::vector open{plain_start(model)}; !open.empty();) {
        const PlainState state = open.back();
        open.pop_back();
        if (!edges.try_emplace(state.marking).second) continue;
        for (TransitionId t = 0; t < model.transitions.size(); ++t) {
            if (plain_degree(model.transitions[t], state.marking) == 0) continue;
            plain_fire(model, open.emplace_back(state), t, 0);
            edges[state.marking].emplace_back(model.transitions[t].timing.law == Law::delay,
                                              open.back().marking);
        }
    }
    std::map<Marking, Prospect> prospects;
    for (const auto& entry : edges) prospects[entry.first] = Prospect::dead;
    for (bool changed = true; std::exchange(changed, false);) {
        for (const auto& [marking, successors] : edges) {
            if (!plain_is_allowed(model, marking)) continue;
            Prospect best = plain_is_goal(model, marking) ? Prospect::legal : Prospect::dead;
            for (const auto& [controllable, next] : successors) {
                best = std::min(
                    best, controllable ? prospects[next] : std::max(prospects[next], Prospect::awaited));
            }
            changed = std::exchange(prospects[marking], best) != best || changed;
        }
    }
    return prospects;
}

Net bounded_net(std::uint64_t seed) {
    return Net(random_model(seed, {.places = 6,
                                   .controllable = 7,
                                   .exponential = 3,
                                   .zero_delays = seed % 2 == 0,
                                   .constraints = seed % 3 == 0}));
}

/// Fires T7 at 1.6, as in the paper's Figure 6, and lets the controller finish.
double end_of_figure6(Memory memory) {
    const Net net = scenario_net("spn1");
    const std::unique_ptr<Controller> controller = make_mpc_controller(net, {1, net.scale().ticks(1)});
    Calendar calendar(net, memory);
    TimedState state = fresh_state(net, net.initial_marking());
    TimedState next;
    Notes notes;
    Time now = 0;
    Time failure = net.scale().ticks(1.6);
    for (TransitionId t = kNoTransition; !net.is_goal(state.marking); state = next) {
        t = controller->decide({state, t}, notes).transition;
        Time wait = state.wait_for(t);
        if (now + wait > failure) {
            t = net.uncontrollables().front();
            wait = std::exchange(failure, kNever) - now;
        }
        calendar.fire(state, t, wait, next);
        now += wait;
    }
    return net.scale().units(now);
}

TEST_CASE("mpc gives the two plans of spn1, and Figure 6") {
    const Net net = scenario_net("spn1");
    const MpcOptions options{1, net.scale().ticks(1)};
    CHECK(sequence_text(net, plan_with_mpc(net, options).plan) == "T3 T4 T4 T4 T4 T4");
    CHECK(sequence_text(net, plan_with_mpc(robust_net(net), options).plan) ==
          "T1 T2 T2 T1 T1 T2 T2 T2 T2 T1 T2 T2");
    CHECK(mpc_makespan(ideal_net(net), 1, 1) == 2);
    CHECK(mpc_makespan(robust_net(net), 1, 1) == 6);
    CHECK(end_of_figure6(Memory::restart) == Approx(48.6).epsilon(1e-9));
    CHECK(end_of_figure6(Memory::keep) == 48);
}

TEST_CASE("spn2 has the computed values of Tables 3 and 5") {
    const auto [k, ideal, robust, markings, timed, timed_swapped] = GENERATE(
        table<double, double, double, unsigned, unsigned, unsigned>({{5, 27, 66, 698, 2194, 2208},
                                                                     {10, 52, 126, 1983, 6774, 6848},
                                                                     {15, 77, 186, 3268, 11354, 11488},
                                                                     {20, 102, 246, 4553, 15934, 16128}}));
    const Net net = scenario_net("spn2", {{"k", k}});
    CHECK(mpc_makespan(ideal_net(net), 5, 20) == ideal);
    CHECK(mpc_makespan(robust_net(net), 5, 20) == robust);
    CHECK(MarkingGraph(net, net.present(), kDefaultMaxStates).markings() == markings);
    CHECK(explore_timed_graph(ideal_net(net), kDefaultMaxStates).states == timed);
    const Net swapped = scenario_net("spn2", {{"k", k}, {"d3", 2}, {"d4", 1}});
    CHECK(explore_timed_graph(ideal_net(swapped), kDefaultMaxStates).states == timed_swapped);
}

TEST_CASE("every cell of Table 4 is 27, but 30 at depth 2") {
    const Net net = ideal_net(scenario_net("spn2"));
    for (int depth = 1; depth <= 6; ++depth) {
        for (const double horizon : {5, 10, 15, 20})
            CHECK(mpc_makespan(net, depth, horizon) == (depth == 2 ? 30 : 27));
    }
}

TEST_CASE("the graph's classes and the prospects agree with plain fixed points") {
    std::map<Prospect, int> met;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
        CAPTURE(seed);
        const Net net = bounded_net(seed);
        const std::map<Marking, Prospect> plain = plain_prospects(net.model());
        Prospects prospects(net, kDefaultMaxStates);
        std::uint64_t legal = 0;
        for (auto [marking, prospect] : plain) {
            REQUIRE(prospects.of(marking) == prospect);
            ++met[prospect];
            legal += prospect == Prospect::legal ? 1 : 0;
            if (prospect == Prospect::dead) continue;
            Marking walked = marking;
            for (const TransitionId t : prospects.way_to_goal(marking)) {
                REQUIRE((net.enabled(t, walked) && (net.is_move(t) || prospect == Prospect::awaited)));
                net.fire(t, walked);
            }
            REQUIRE(net.is_goal(walked));
        }
        const MarkingGraph graph(net, net.present(), kDefaultMaxStates);
        REQUIRE(graph.markings() == plain.size());
        REQUIRE(graph.classify().legal == legal);
    }
    CHECK(std::min({met[Prospect::legal], met[Prospect::awaited], met[Prospect::dead]}) > 300);
}

TEST_CASE("mpc plans every random net, the checker accepts the plan, and Proposition 2 bounds it") {
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
        CAPTURE(seed);
        const Net net(random_model(
            seed,
            {.conservative = seed % 4 != 0, .zero_delays = seed % 2 == 0, .constraints = seed % 3 == 0}));
        const PlanResult found = plan_with_mpc(
            net, {1 + static_cast<int>(seed % 5), seed % 7 < 3 ? net.scale().ticks(3) : kNever, 20'000});
        REQUIRE(found.found);
        REQUIRE(plan_fault(net, found.plan).empty());
        Time delays = 0;
        for (const Firing& step : found.plan) delays += net.delay(step.transition);
        REQUIRE(makespan(found.plan) <= delays);
        REQUIRE(CostFunction(net).unaided(net.initial_marking()).value_or(kNever) <= delays);
    }
}

TEST_CASE("a running mpc never worsens its prospects, and gives up only when the goal is lost") {
    for (std::uint64_t seed = 0; seed < 150; ++seed) {
        CAPTURE(seed);
        const auto net = std::make_shared<const Net>(bounded_net(seed));
        const std::map<Marking, Prospect> plain = plain_prospects(net->model());
        const auto controller = [&] { return make_mpc_controller(*net, {1 + static_cast<int>(seed % 4)}); };
        const std::unique_ptr<Simulator> simulator =
            simulators_for(net, controller, {seed, Memory::keep, 200'000})();
        Schedule firings;
        for (std::uint64_t run = 0; run < 10; ++run) {
            const RunResult result = simulator->trace(run, firings);
            Marking marking = net->initial_marking();
            bool worsened = false;
            for (const Firing& step : firings) {
                const Prospect before = plain.at(marking);
                net->fire(step.transition, marking);
                worsened = worsened || (net->is_move(step.transition) && plain.at(marking) > before);
            }
            REQUIRE(!worsened);
            REQUIRE((result.outcome == Outcome::reached || plain.at(marking) == Prospect::dead));
            REQUIRE(result.guesses == 0);
        }
    }
}

TEST_CASE("scenario 3 never deviates") {
    int reached = 0;
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
        CAPTURE(seed);
        const Net net(random_model(seed, {.places = 7, .controllable = 9}));
        if (robust_set(net).unguarded != kNoTransition) continue;
        const auto robust = std::make_shared<const Net>(robust_net(net));
        for (const ControllerFactory& controller :
             {ControllerFactory(), ControllerFactory([&] { return make_mpc_controller(*robust, {}); })}) {
            std::vector<RunResult> runs(20);
            simulators_for(robust, controller, {seed, Memory::keep, 200})()->run(0, runs);
            REQUIRE(std::ranges::none_of(runs, &RunResult::deviated));
            reached += runs[0].outcome == Outcome::reached ? 1 : 0;
        }
    }
    CHECK(reached > 20);
}

TEST_CASE("mpc avoids a dead branch that lies far past its depth and that the cost prefers") {
    const Net net = net_from(R"(format = 1
        places = { start = 1, a = 0, b = 0, key = 0, spare = 1, done = 0 }
        transitions.lure = { in = "start", out = "30*a", delay = 1 }
        transitions.step = { in = "a", out = "b", delay = 1 }
        transitions.copy = { in = "spare", out = "key", delay = 1 }
        transitions.open = { in = "30*b", out = "done", read = "2*key", delay = 1 }
        transitions.long = { in = "start", out = "done", delay = 100 }
        goal = { at_least = "done" })");
    CHECK(sequence_text(net, plan_with_mpc(net, {2}).plan) == "long");
}

TEST_CASE("a plan awaits the steps that only the plant can take, and does other work meanwhile") {
    const Net net = net_from(R"(format = 1
        places = { wet = 1, dry = 0, raw = 2, cut = 0, done = 0 }
        transitions.drying = { in = "wet", out = "dry", rate = 0.25 }
        transitions.cutting = { in = "raw", out = "cut", delay = 3, servers = 1 }
        transitions.joining = { in = "dry + 2*cut", out = "done", delay = 1 }
        goal = { exactly = "done" })");
    const PlanResult found = plan_with_mpc(net, {});
    CHECK(sequence_text(net, found.plan) == "cutting drying cutting joining");
    CHECK(net.scale().units(makespan(found.plan)) == 7);
}

}  // namespace
}  // namespace tokenrace::test
