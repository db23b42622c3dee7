#include "commands/inspect/state_space.hpp"
#include "commands/inspect/structure.hpp"
#include "engine/control/robust.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

void add_sizes(const Problem& problem, Result& result) {
    const Net& net = *problem.net;
    std::size_t arcs = 0;
    bool has_priorities = false;
    for (const Transition& transition : net.model().transitions) {
        arcs += transition.inputs.size() + transition.outputs.size() + transition.reads.size() +
                transition.inhibitors.size();
        has_priorities = has_priorities || transition.priority != net.model().transitions.front().priority;
    }
    arcs -= problem.loaded->capacity_arcs;
    result.json["places"] = net.place_count();
    result.json["transitions"] = net.transition_count();
    result.json["arcs"] = arcs;
    result.json["uncontrollable_transitions"] = names_json(net, net.uncontrollables());
    result.document.add(Table{"Net",
                              {},
                              {{"places", count_text(net.place_count())},
                               {"transitions", count_text(net.transition_count())},
                               {"of which uncontrollable", count_text(net.uncontrollables().size())},
                               {"arcs", count_text(arcs)}}});
    if (!has_priorities) return;
    const std::string note =
        "The model has priorities. They only settle ties in a run: graphs and planners ignore them.";
    result.json["note"] = note;
    result.document.say(note);
}

void add_robust_sets(const Problem& problem, Result& result) {
    const Net& net = problem.scenario == Scenario::robust ? *problem.modelled : *problem.net;
    const RobustSet set = robust_set(net);
    const std::vector<TransitionId> strict = strict_robust_set(net);
    const bool exists = set.unguarded == kNoTransition;
    result.json["robust_transitions"] = exists ? names_json(net, set.moves) : Json();
    if (!exists) result.json["no_robust_set"] = missing_robust_set(net, set);
    result.json["robust_transitions_strict"] = names_json(net, strict);
    if (net.uncontrollables().empty()) return;
    result.document.say(
        exists ? "Robust transitions, which scenario 3 may fire: " + names_text(net, set.moves) + "."
               : "For scenario 3 " + missing_robust_set(net, set) + ".");
    result.document.say("Transitions that feed no uncontrollable one (the strict robust set): " +
                        names_text(net, strict) + ".");
}

Job prepare_inspect(const Request& request, Session& session) {
    if (request.has("structure-only")) request.refuse({"timed"}, "cannot be combined with --structure-only");
    const Problem problem =
        load_problem(request, session, request.has("timed") ? Needs::timing : Needs::structure_only);
    return {[=](std::span<const Tally>) {
        Result result = start_result(problem, request, "inspect");
        add_sizes(problem, result);
        if (!request.has("structure-only")) add_markings(problem, result);
        if (request.has("timed")) add_timed_states(problem, result);
        if (problem.net->goal_kind() != Goal::Kind::none) add_robust_sets(problem, result);
        add_structure(problem, request, result);
        return result;
    }};
}

}  // namespace

const Command& inspect_command() {
    static const Command command{{"inspect",
                                  "Count a net's markings and deadlocks, and show its structure",
                                  {model_argument()},
                                  joined({{{"timed", "", "Count the timed states too"},
                                           {"structure-only", "", "Explore no state space"}},
                                          structure_options(),
                                          model_options()}),
                                  {"tokenrace inspect scenarios/models/spn2.toml --timed --scenario 1",
                                   "tokenrace inspect scenarios/models/spn1.toml"}},
                                 prepare_inspect};
    return command;
}

}  // namespace tokenrace::core
