// The bounds and the planners against brute force on the plain rules.
#include <cmath>

#include "engine/bounds/jobs.hpp"
#include "engine/search/planner.hpp"
#include "engine/search/sequencing/sequencer.hpp"
#include "tests/reference/checker.hpp"
#include "tests/reference/plain_planner.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/random_net.hpp"
#include "tests/support/random_plant.hpp"

using namespace tokenrace;
using namespace tokenrace::core;
using namespace tokenrace::test;

namespace {

constexpr std::array kHeuristics{Heuristic::path, Heuristic::tree, Heuristic::load, Heuristic::best};
constexpr std::size_t kMostPlainStates = 1500;

Model assorted_model(std::uint64_t seed) {
    switch (seed % 6) {
        case 0:
            return random_model(seed, {.controllable = 5, .exponential = 0, .tokens = 3});
        case 1:
            return random_model(seed, {.places = 7,
                                       .controllable = 5,
                                       .exponential = 0,
                                       .conservative = false,
                                       .side_arcs = false});
        case 2:
            return random_model(
                seed, {.places = 6, .controllable = 5, .exponential = 1, .tokens = 3, .constraints = true});
        case 3:
            return random_plant(seed, {.operations = 2, .executions = 2});
        case 4:
            return random_plant(
                seed, {.operations = 2, .executions = 2, .lots = false, .largest_lot = 2, .oddities = true});
        default:
            return random_plant(seed, {.jobs = 1,
                                       .executions = 3,
                                       .lots = false,
                                       .largest_lot = 2,
                                       .flexible = true,
                                       .oddities = true});
    }
}

TimedState timed_state_of(const Net& net, const PlainState& plain) {
    TimedState state{plain.marking, {}};
    for (const TransitionId t : net.moves()) {
        for (const double remaining : plain.calendar[t]) {
            const Clock clock{t, 1, net.scale().ticks(remaining)};
            if (!state.clocks.empty() && state.clocks.back().transition == t &&
                state.clocks.back().remaining == clock.remaining) {
                ++state.clocks.back().count;
            } else {
                state.clocks.push_back(clock);
            }
        }
    }
    return state;
}

void require_optimum(const Net& net, const PlanResult& found, double optimum) {
    REQUIRE(found.found);
    REQUIRE(plan_fault(net, found.plan).empty());
    REQUIRE(net.scale().units(makespan(found.plan)) == optimum);
    REQUIRE(found.optimal);
    REQUIRE(found.lower_bound == makespan(found.plan));
}

void require_bracket(const Net& net, const PlanResult& found, double optimum) {
    REQUIRE(net.scale().units(found.lower_bound) <= optimum);
    if (!found.found) return;
    REQUIRE(plan_fault(net, found.plan).empty());
    REQUIRE(found.optimal == (found.lower_bound == makespan(found.plan)));
}

using Counts = std::vector<std::int64_t>;

/// The least duration of the firings from the start, for each count of them.
std::map<Counts, double> quickest_by_counts(const Model& model, const PlainState& start) {
    std::map<std::pair<Counts, PlainState>, double> reached{{{Counts(model.transitions.size()), start}, 0}};
    std::map<Counts, double> quickest;
    for (const auto& [node, time] : reached) {  // a firing raises the counts, so new nodes come later
        double& least = quickest.try_emplace(node.first, time).first->second;
        least = std::min(least, time);
        for (TransitionId t = 0; t < model.transitions.size(); ++t) {
            if (node.second.calendar[t].empty()) continue;
            auto next = node;
            const double wait = node.second.calendar[t].front();
            ++next.first[t];
            plain_fire(model, next.second, t, wait);
            double& known = reached.try_emplace(next, time + wait).first->second;
            known = std::min(known, time + wait);
        }
    }
    return quickest;
}

}  // namespace

TEST_CASE("no bound exceeds the time left, and every exact planner finds the optimum") {
    std::uint64_t solved = 0;
    std::uint64_t tight = 0;
    for (std::uint64_t seed = 0; seed < scaled_cases(240); ++seed) {
        CAPTURE(seed);
        const Net net(assorted_model(seed));
        const auto times = plain_times_left(net.model(), kMostPlainStates);
        if (!times) continue;
        ++solved;
        const double optimum = times->at(plain_start(net.model()));
        for (const Heuristic heuristic : kHeuristics) {
            CAPTURE(heuristic);
            TimeLeft bound(net, heuristic);
            for (const auto& [plain, time] : *times) {
                const Time left = bound(timed_state_of(net, plain));
                if (std::isfinite(time) && left > net.scale().ticks(time))
                    FAIL(net.scale().units(left) << " exceeds " << time);
            }
            require_optimum(net, find_plan(net, {Planner::astar, heuristic}), optimum);
        }
        tight += TimeLeft(net)(fresh_state(net, net.initial_marking())) == net.scale().ticks(optimum) ? 1 : 0;
        require_optimum(net, find_plan(net, {Planner::dijkstra}), optimum);
        require_optimum(net, find_plan(net, {}), optimum);
        require_bracket(
            net,
            find_plan(net, {.planner = Planner::beam, .max_expanded = 200, .beam = {3, 2, seed % 2 == 0}}),
            optimum);
        require_bracket(net, find_plan(net, {.planner = Planner::astar, .max_states = 3}), optimum);
        require_bracket(net, find_plan(net, {.max_states = 40, .max_expanded = 2000}), optimum);

        // From the middle of a run, with clocks under way.
        const auto& [plain, time] =
            *std::next(times->begin(), static_cast<std::ptrdiff_t>(times->size() / 2));
        const PlanResult rest =
            find_plan(net, timed_state_of(net, plain), {.max_states = 20'000, .max_expanded = 20'000});
        if (rest.found && has_awaited_steps(net, rest.plan)) continue;
        REQUIRE(rest.found == std::isfinite(time));
        if (rest.found) REQUIRE(net.scale().units(makespan(rest.plan)) == time);
    }
    CHECK(solved > scaled_cases(150));
    CHECK(tight > solved / 2);
}

TEST_CASE("with instant help, the bound holds for a plant whose uncontrollable transitions take no time") {
    for (std::uint64_t seed = 0; seed < scaled_cases(30); ++seed) {
        CAPTURE(seed);
        Model model = random_model(seed, {.controllable = 4, .tokens = 3});
        const Net net(model);
        for (const TransitionId t : net.uncontrollables()) model.transitions[t].timing = {};
        const auto times = plain_times_left(model, kMostPlainStates);
        if (!times) continue;
        TimeLeft bound(
            std::make_shared<const NetStructure>(net, net.initial_marking(), NetStructure::Help::instant),
            Heuristic::best);
        for (const auto& [plain, time] : *times) {
            if (std::isfinite(time) && bound(timed_state_of(net, plain)) > net.scale().ticks(time))
                FAIL("exceeds " << time);
        }
    }
}

TEST_CASE(
    "the sequencer alone proves the optimum that Dijkstra's algorithm finds, when it claims to be exact") {
    std::uint64_t exact = 0;
    for (std::uint64_t seed = 0; seed < scaled_cases(120); ++seed) {
        CAPTURE(seed);
        const bool repeats = seed % 3 == 0;
        const Net net(random_plant(seed, {.jobs = repeats ? 2 : 3,
                                          .executions = repeats ? 2 : 1,
                                          .lots = false,
                                          .largest_lot = 2,
                                          .branches = seed % 5 == 0,
                                          .flexible = seed % 3 == 1,
                                          .oddities = seed % 4 == 0}));
        const PlanResult best = find_plan(net, {.planner = Planner::dijkstra, .max_states = 30'000});
        if (!best.optimal) continue;
        const SearchSpace space(net, fresh_state(net, net.initial_marking()), 0);
        const auto sequencer =
            sequencing::Sequencer::from_plan(space, find_plan(net, {.max_expanded = 0}).plan);
        if (!sequencer) continue;
        const SearchResult found = sequencer->advance(100'000, 100'000, 0, SearchBudget({}));
        REQUIRE(found.lower_bound <= makespan(best.plan));
        if (found.has_plan()) REQUIRE(plan_fault(net, found.plan).empty());
        if (!sequencer->is_exact()) continue;
        ++exact;
        REQUIRE(found.ceiling() == makespan(best.plan));
        REQUIRE(found.is_settled());
    }
    CHECK(exact > scaled_cases(40));
}

TEST_CASE("the prover finds an arrangement at the optimum and refutes anything shorter") {
    using namespace sequencing;
    std::uint64_t searched = 0;
    for (std::uint64_t seed = 0; seed < scaled_cases(60); ++seed) {
        CAPTURE(seed);
        const Net net(
            random_plant(seed, {.jobs = 4, .machines = 3, .branches = false, .flexible = seed % 2 == 0}));
        const PlanResult best = find_plan(net, {.planner = Planner::astar, .max_states = 30'000});
        const SearchSpace space(net, fresh_state(net, net.initial_marking()), 0);
        const auto recognised = recognise_operations(space, find_plan(net, {.max_expanded = 0}).plan);
        if (!best.optimal || !recognised || !recognised->operations.is_exact) continue;
        ++searched;
        Prover prover(recognised->operations);
        const auto decide = [&](Time horizon) {
            return prover.advance(horizon, recognised->arrangement, 1'000'000, [] { return false; });
        };
        REQUIRE(decide(makespan(best.plan) - net.quantum()).is_refuted);
        const Prover::Outcome outcome = decide(makespan(best.plan));
        if (!outcome.arrangement) FAIL("no arrangement");
        REQUIRE(makespan(space.replay(firing_order(recognised->operations, *outcome.arrangement))) ==
                makespan(best.plan));
    }
    CHECK(searched > scaled_cases(30));
}

TEST_CASE("Proposition 3 holds for firings that start or end between executions") {
    for (std::uint64_t seed = 0; seed < scaled_cases(40); ++seed) {
        CAPTURE(seed);
        const Net net(random_plant(seed, {.jobs = 1, .operations = 5, .machines = 0, .executions = 2}));
        const Model& model = net.model();
        const NetStructure structure(net, net.initial_marking());
        for (const NetJob& job : find_jobs(structure).jobs) {
            REQUIRE(job.structure.fault.empty());
            REQUIRE(job.structure.tree.size() == 2 * job.transitions.size() - 1);
        }
        const NetJobs found = find_jobs(structure);
        if (found.jobs.size() > 1) continue;  // a choice of whole routes
        const auto require_inside = [&](const Counts& counts, double duration) {
            const TimeRange range = count_executions(found.jobs[0].structure.tree, counts).back().total;
            if (net.scale().ticks(duration) < range.least || net.scale().ticks(duration) > range.most)
                FAIL(duration << " is outside");
        };
        for (const auto& [counts, duration] : quickest_by_counts(model, plain_start(model)))
            require_inside(counts, duration);

        Model midway = model;
        PlainState state = plain_start(model);
        const Schedule plan = find_plan(net, {}).plan;
        for (std::size_t step = 0; step < plan.size() / 3; ++step)
            plain_fire(model, state, plan[step].transition, 0);
        for (PlaceId p = 0; p < net.place_count(); ++p) midway.places[p].tokens = state.marking[p];
        for (const auto& [counts, duration] : quickest_by_counts(midway, plain_start(midway))) {
            Marking end = state.marking;
            for (TransitionId t = 0; t < counts.size(); ++t) {
                for (std::int64_t k = 0; k < counts[t]; ++k) net.fire(t, end);
            }
            if (net.is_goal(end)) require_inside(counts, duration);
        }
    }
}

TEST_CASE("Proposition 3 can fail for firings that both start and end inside a parallelism") {
    Model model;
    for (const char* name : {"lot", "a", "b", "left", "c", "d", "right"}) model.add_place(name);
    model.places[0].tokens = 1;
    const auto add = [&](std::vector<Arc> in, std::vector<Arc> out, double delay) {
        model.add_transition({"t" + std::to_string(model.transitions.size()),
                              std::move(in),
                              std::move(out),
                              {Law::delay, {delay}}});
    };
    add({{0}}, {{1}, {4}}, 0);
    add({{1}}, {{2}}, 5);
    add({{2}}, {{3}}, 1);
    add({{4}}, {{5}}, 1);
    add({{5}}, {{6}}, 5);
    add({{3}, {6}}, {{0}}, 0);
    const Net net(model);
    const StructureTree tree = find_jobs(NetStructure(net, net.initial_marking())).jobs.at(0).structure.tree;
    const Counts once(6, 1);
    CHECK(net.scale().units(count_executions(tree, once).back().total.most) == 6);

    model.places[0].tokens = 0;
    model.places[2].tokens = model.places[5].tokens = 1;
    CHECK(earliest_schedule(Net(model), std::vector<TransitionId>{2, 4, 5, 0, 3, 1}).back().time ==
          net.scale().ticks(10));
}
