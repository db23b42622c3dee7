// A user's program, written against release 1. It uses every installed name: release1_program FOLDER
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>
#include <tokenrace/controller.hpp>
#include <tokenrace/error.hpp>
#include <tokenrace/load.hpp>
#include <tokenrace/model.hpp>
#include <tokenrace/options.hpp>
#include <tokenrace/plan.hpp>
#include <tokenrace/simulate.hpp>
#include <tokenrace/tokenrace.hpp>

using namespace tokenrace;

namespace {

int failures = 0;

void expect(bool holds, const char* what) {
    if (!holds) ++failures, std::printf("wrong: %s\n", what);
}

/// Within five standard errors.
bool agrees(const Interval& interval, double truth) {
    const auto [value, low, high] = interval;
    return std::abs(value - truth) <= 1.3 * (high - low);
}

/// Two parts take 3 each on one machine, which jams at rate 0.1 and is cleared in 1.
Model machine() {
    Model model{"machine"};
    const PlaceId raw = model.add_place("raw", 2), up = model.add_place("up", 1);
    const PlaceId down = model.add_place("down"), done = model.add_place("done");
    model.add_transition(
        {"work", {{raw, 1}, {up, 1}}, {{done, 1}, {up, 1}}, {Law::delay, {3}}, {}, {}, 1, 1.0, 1});
    model.add_transition(
        {.name = "jam", .inputs = {{up}}, .outputs = {{down}}, .timing = {Law::exponential, {0.1}}});
    Transition clear;
    clear.name = "clear";
    clear.inputs = {Arc{.place = down, .weight = 1}};
    clear.outputs = {{up, Tokens{1}}};
    clear.timing = Timing{.law = Law::constant, .parameters = {1}};
    clear.reads = {{down, 1}};
    clear.inhibitors = {{up, 1}};
    clear.servers = kUnlimitedServers;
    clear.weight = 2;
    clear.priority = 3;
    const TransitionId last = model.add_transition(clear);
    model.goal = Goal{.kind = Goal::Kind::at_least, .tokens = {{done, 2}}};
    model.constraints.push_back(
        Constraint{.terms = {{up}, {down}}, .relation = Constraint::Relation::equal, .bound = 1});
    expect(model.transitions[last] == clear && model.places[raw] == Place{.name = "raw", .tokens = 2},
           "the model");
    return model;
}

void use_plans(const Model& model) {
    for (const Planner planner :
         {Planner::automatic, Planner::mpc, Planner::dijkstra, Planner::astar, Planner::beam}) {
        const PlanOptions options{Scenario::nominal, planner, 10.0, SearchOptions{5, 100.0, 100'000U}};
        expect(plan(model, options).makespan == 6, "each planner's makespan");
    }
    const Plan best = plan(model, {.scenario = Scenario::ideal,
                                   .planner = Planner::astar,
                                   .time_limit = 5,
                                   .search = {.depth = 3, .horizon = 9, .max_states = 1000}});
    expect(best.optimal && best.lower_bound == 6, "the proof");
    const std::vector<Step> steps = plan(model).firings;
    const auto [transition, time] = steps.at(1);
    expect(transition == 0 && time == 6 && steps[0].time == 3 && steps[0].transition == 0, "the steps");
    const Risk risk = assess_risk(model, steps);
    expect(risk.belief == 1 && std::abs(risk.exact.value_or(0) - (1 - std::exp(-0.6))) < 1e-9 &&
               std::abs(risk.proposition1.value_or(0) - (1 - 1 / (1.3 * 1.3))) < 1e-9,
           "the risk");
}

void use_runs(const Model& model) {
    const double mean = 2 * (std::exp(0.3) - 1) * (10 + 1), disturbed = 1 - std::exp(-0.6);
    const SimulationOptions options{Scenario::nominal, 2000, 5, 6.0, 100'000U, 2, false, SearchOptions{}};
    const CustomController first_choice = [](const Observation& seen) -> std::optional<TransitionId> {
        if (seen.choices.empty() || seen.marking.size() != 4 || seen.last.has_value() != (seen.time > 0))
            return {};
        const Choice choice = seen.choices[seen.seed % seen.choices.size()];
        return choice.wait <= 3 ? std::optional(choice.transition) : std::nullopt;
    };
    for (const AnyController& controller : std::vector<AnyController>{
             BuiltInController::automatic, BuiltInController::mpc, BuiltInController::race,
             BuiltInController::plan, BuiltInController::optimal, BuiltInController::rollout, first_choice}) {
        const Simulation result = simulate(model, controller, options);
        const Simulation::Outcomes ends = result.outcomes;
        const Simulation::Durations d = result.duration.value_or(Simulation::Durations{});
        expect(result.runs == 2000 && ends.reached == 2000 &&
                   ends.deadlock + ends.blocked + ends.violated + ends.cut_off == 0,
               "the outcomes");
        expect(agrees(d.mean, mean) && d.standard_deviation > 0 && d.min == 6 && d.p50 == 6 &&
                   d.p90 < d.p99 && d.p99 <= d.max,
               "the durations");
        expect(agrees(result.deviation, disturbed) && agrees(result.late.value_or(Interval{}), disturbed),
               "the chances");
    }
    const Comparison both = compare(model, first_choice, BuiltInController::race,
                                    {.scenario = Scenario::nominal,
                                     .runs = 500,
                                     .seed = 2,
                                     .deadline = 9,
                                     .max_firings = 1000,
                                     .threads = 1,
                                     .restart_clocks = true,
                                     .search = {}});
    const Interval difference = both.difference.value_or(Interval{.value = 9, .low = 9, .high = 9});
    expect(both.first.runs == 500 && both.second.runs == 500 && agrees(difference, 0), "the comparison");
    expect(simulate(model).runs == 10'000, "the defaults");
}

template <class Thrown, class Call>
void expect_error(Call call, const char* what) {
    try {
        call();
        expect(false, what);
    } catch (const Error& error) {
        expect(dynamic_cast<const Thrown*>(&error) != nullptr && !std::string(error.what()).empty(), what);
    }
}

void use_files(const std::filesystem::path& folder) {
    expect(plan(load_model(folder / "cell.toml", {{"parts", 2}})).makespan == 5, "a net's file");
    expect(plan(load_model(folder / "shop.toml", {{"orders", 1}})).makespan == 13, "a shop's file");
    expect(plan(load_model(folder / "shop.csv")).makespan == 81, "a shop's sheet");
    expect_error<InputError>([&] { return load_model(folder / "none.toml"); }, "a missing file");
}

}  // namespace

int main(int count, char** words) {
    if (count != 2) return 2;
    [[maybe_unused]] const std::array laws{Law::uniform, Law::triangular, Law::normal,  Law::lognormal,
                                           Law::gamma,   Law::erlang,     Law::weibull, Law::unknown};
    [[maybe_unused]] const std::array goals{Goal::Kind::none, Goal::Kind::exactly, Goal::Kind::deadlock};
    [[maybe_unused]] const std::array relations{Constraint::Relation::at_most,
                                                Constraint::Relation::at_least};
    Model model = machine();
    use_plans(model);
    use_runs(model);
    use_files(words[1]);
    expect_error<NoAnswer>([&] { return plan(model, {.scenario = Scenario::robust}); }, "no robust set");
    model.goal.tokens[0].weight = 3;
    expect(!(model == machine()), "equality");
    expect_error<NoAnswer>([&] { return plan(model); }, "a goal out of reach");
    return failures;
}
