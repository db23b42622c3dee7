#include "commands/plan/planners.hpp"

#include <fmt/format.h>

#include <map>

#include "commands/controllers/mpc.hpp"
#include "engine/search/planner.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

constexpr double kDefaultSeconds = 10;

PlannerOptions planner_settings(const Problem& problem, const Request& request) {
    static const std::map<std::string, Planner> planners{{"auto", Planner::automatic},
                                                         {"mpc", Planner::automatic},
                                                         {"dijkstra", Planner::dijkstra},
                                                         {"astar", Planner::astar},
                                                         {"beam", Planner::beam}};
    static const std::map<std::string, Heuristic> heuristics{{"path", Heuristic::path},
                                                             {"tree", Heuristic::tree},
                                                             {"load", Heuristic::load},
                                                             {"best", Heuristic::best}};
    PlannerOptions options{planners.at(request.text("planner")), heuristics.at(request.text("heuristic")),
                           problem.max_states};
    if (request.has("max-expanded")) options.max_expanded = request.whole("max-expanded", 1);
    options.seconds = time_limit_in(request).value_or(options.seconds);
    options.parallel = true;
    options.beam = {static_cast<std::size_t>(request.whole("beam-global", 1)),
                    static_cast<std::size_t>(request.whole("beam-local", 1)),
                    request.text("beam-ties") == "deep"};
    return options;
}

}  // namespace

std::optional<double> time_limit_in(const Request& request) {
    if (request.has("time-limit")) return request.number("time-limit", 0);
    if (request.text("planner") == "auto" && !request.has("max-expanded")) return kDefaultSeconds;
    return std::nullopt;
}

OptionSpecs planner_options() {
    const BeamFilters beam;
    return {
        {"planner", "NAME", "How to search", "auto", {"auto", "mpc", "dijkstra", "astar", "beam"}},
        {"heuristic", "BOUND", "The lower bound on the time left", "best", {"path", "tree", "load", "best"}},
        {"time-limit", "SECONDS",
         fmt::format(
             "Stop with the best plan so far (default: {} for auto without --max-expanded, else none)",
             kDefaultSeconds)},
        {"max-expanded", "N", "Stop after this much work: states expanded, and steps of local search"},
        {"beam-global", "N", "Most candidates that beam keeps", std::to_string(beam.global)},
        {"beam-local", "N", "Most successors of one candidate that beam keeps", std::to_string(beam.local)},
        {"beam-ties",
         "ORDER",
         "Of candidates of equal cost, beam takes the latest or the earliest first",
         "deep",
         {"deep", "wide"}},
        {"grade", "", "Also run auto, and report how far the plan is from that one"}};
}

void check_planner_options(const Problem& problem, const Request& request) {
    const std::string planner = request.text("planner");
    if (planner != "beam") request.refuse({"beam-global", "beam-local", "beam-ties"}, "needs --planner beam");
    if (planner == "mpc" || planner == "dijkstra")
        request.refuse({"heuristic"}, "needs --planner auto, astar or beam");
    std::ignore = planner_settings(problem, request);
}

PlanResult run_planner(const Net& net, const Problem& problem, const Request& request, double time_share) {
    if (request.text("planner") != "mpc") {
        PlannerOptions options = planner_settings(problem, request);
        options.seconds *= time_share;
        return find_plan(net, options);
    }
    PlanResult found = plan_with_mpc(net, mpc_settings(net, problem, request));
    if (found.found && !has_awaited_steps(net, found.plan)) {
        found.lower_bound = TimeLeft(net)(fresh_state(net, net.initial_marking()));
        found.optimal = found.lower_bound == makespan(found.plan);
    }
    return found;
}

void add_grade(const Problem& problem, const Request& request, const PlanResult& found, Result& result) {
    const Net& net = *problem.net;
    const PlanResult best = find_plan(
        net, {.max_states = problem.max_states,
              .seconds = request.has("time-limit") ? request.number("time-limit", 0) : kDefaultSeconds,
              .parallel = true});
    if (best.timed_out) result.json["stopped_by_time_limit"] = true;
    if (!best.found) return;
    const Time reference = makespan(best.plan);
    Json& grade = result.json["grade"];
    grade = {{"reference", net.scale().units(reference)},
             {"reference_is_optimal", best.optimal},
             {"matches", found.found && makespan(found.plan) <= reference}};
    std::string text = fmt::format("The auto planner finds {}{}.", number_text(net.scale().units(reference)),
                                   best.optimal ? ", which is optimal" : "");
    if (found.found && reference > 0) {
        const double gap =
            static_cast<double>(makespan(found.plan) - reference) / static_cast<double>(reference);
        grade["gap"] = gap;
        text += fmt::format(" This plan's gap to it is {:.1f}%.", 100 * gap);
    }
    result.document.say(text);
}

}  // namespace tokenrace::core
