#include "analysis/questions/questions.hpp"
#include "analysis/questions/shop_inspection.hpp"
#include "engine/bounds/jobs.hpp"
#include "engine/bounds/time_left.hpp"
#include "engine/control/robust.hpp"
#include "engine/net/constants.hpp"
#include "engine/search/marking_graph.hpp"
#include "engine/search/timed_graph.hpp"
#include "io/results/phrases.hpp"

namespace tokenrace::core {
namespace {

Inspection sizes_of(const Problem& problem) {
    const Net& net = *problem.net;
    Inspection found{net.place_count(),
                     net.transition_count(),
                     0,
                     {net.uncontrollables().begin(), net.uncontrollables().end()}};
    for (const Transition& transition : net.model().transitions) {
        found.arcs += transition.inputs.size() + transition.outputs.size() + transition.reads.size() +
                      transition.inhibitors.size();
        const Expressions& variable = transition.expressions;
        found.arcs += variable.inputs.size() + variable.outputs.size() + variable.reads.size() +
                      variable.inhibitors.size();
        found.has_priorities =
            found.has_priorities || transition.priority != net.model().transitions.front().priority;
    }
    found.arcs -= problem.loaded->capacity_arcs;
    return found;
}

std::string limit_reached(const Problem& problem, std::uint64_t states, std::string_view noun) {
    if (states <= problem.max_states)
        return fmt::format("the limit on memory, at {}", count_text(states, noun));
    return fmt::format("the limit of {} (--max-states)", count_text(problem.max_states, noun));
}

void add_markings(const Problem& problem, Inspection& found) {
    const Net& net = *problem.net;
    const MarkingGraph graph(net, net.present(), problem.max_states);
    const std::optional<PlaceId> growing = graph.growing_place();
    found.deadlock_path = graph.way_into_deadlock();
    if (graph.extent() == MarkingGraph::Extent::complete) {
        found.markings = {graph.markings(), graph.edges()};
        found.deadlocks = graph.deadlocks();
        if (net.goal_kind() == Goal::Kind::none) return;
        const MarkingGraph::Classes classes = graph.classify();
        found.classes = {classes.legal, classes.dangerous, classes.forbidden, classes.start_is_legal};
    } else if (graph.extent() == MarkingGraph::Extent::unbounded && growing) {
        found.growth = {*growing, graph.pump()};
    } else {
        const auto has_inhibitors = [&](TransitionId t) { return !net.inhibitors(t).empty(); };
        found.error = fmt::format(
            "the search stopped at {}. Whether the net is unbounded is undecided{}{}",
            limit_reached(problem, graph.markings(), "marking"),
            std::ranges::any_of(net.present(), has_inhibitors) ? ", as its inhibitor arcs may stop the growth"
                                                               : "",
            growing ? fmt::format("; place '{}' had grown the most", net.place_name(*growing)) : "");
    }
}

void add_timed_states(const Problem& problem, Inspection& found) {
    const Net& net = *problem.net;
    found.timed_is_unbounded = found.growth && MarkingGraph(net, net.moves(), problem.max_states).extent() ==
                                                   MarkingGraph::Extent::unbounded;
    if (found.timed_is_unbounded) return;
    const TimedGraphSize size = explore_timed_graph(net, problem.max_states);
    if (size.complete) {
        found.timed_states = {size.states, size.edges};
    } else if (found.error.empty()) {
        found.error = "the timed graph stopped at " + limit_reached(problem, size.states, "state");
    }
}

Inspection::RobustSets robust_sets(const Problem& problem) {
    const Net& net = problem.scenario == Scenario::robust ? *problem.modelled : *problem.net;
    const RobustSet set = robust_set(net);
    return {set.moves, strict_robust_set(net),
            set.unguarded == kNoTransition ? "" : missing_robust_set(net, set)};
}

bool has_marking_goal(const Net& net) {
    return net.goal_kind() == Goal::Kind::exactly || net.goal_kind() == Goal::Kind::at_least;
}

/// Random transitions are failures, and no part of a job, unless the goal needs them.
Net working_net(const Net& net) {
    if (net.uncontrollables().empty()) return net;
    Net foreseeing = foreseeing_net(net);
    if (has_marking_goal(net) &&
        TimeLeft(foreseeing, Heuristic::load)(fresh_state(foreseeing, net.initial_marking())) < kNever)
        return foreseeing;
    return awaiting_net(foreseeing);
}

/// `counts` are the firings of `--sequence` by transition, and empty without it.
JobStructure structure_of(const Net& net, const NetJob& job, std::span<const std::int64_t> counts) {
    const auto range = [&](TimeRange ticks) {
        return JobStructure::Range{net.scale().units(ticks.least), net.scale().units(ticks.most)};
    };
    const StructureTree& tree = job.structure.tree;
    JobStructure found{job.transitions, job.ways_in, {}, {}, job.structure.fault};
    if (job.lot) found.lot_size = net.initial_marking()[*job.lot];
    const std::vector<CountedNode> counted =
        counts.empty() ? std::vector<CountedNode>{} : count_executions(tree, counts);
    for (const TreeNode& node : tree) {
        found.tree.push_back({static_cast<JobStructure::Node::Kind>(node.kind), node.transition, node.first,
                              node.second, range(node.duration),
                              counted.empty() ? 0 : counted[found.tree.size()].executions});
    }
    if (!counted.empty()) found.sequence_duration = range(counted.back().total);
    return found;
}

void add_structure(const Problem& problem, const InspectOptions& options, Inspection& found) {
    const Net net = working_net(*problem.net);
    const auto structure = std::make_shared<const NetStructure>(net, net.initial_marking());
    std::vector<std::int64_t> counts;
    if (options.sequence) {
        const std::vector<TransitionId> sequence = sequence_in(net, *options.sequence);
        found.sequence_duration = net.scale().units(makespan(earliest_schedule(net, sequence)));
        counts.resize(net.transition_count());
        for (const TransitionId t : sequence) ++counts[t];
    }
    const NetJobs jobs = find_jobs(*structure);
    for (const NetJob& job : jobs.jobs) found.jobs.push_back(structure_of(net, job, counts));
    for (PlaceId p = 0; p < net.place_count(); ++p) {
        if (jobs.uses[p] == PlacePurpose::stock) found.stocks.push_back(p);
        if (jobs.uses[p] == PlacePurpose::counter) found.counters.push_back(p);
        if (jobs.uses[p] == PlacePurpose::lot) found.lots.push_back(p);
        if (jobs.uses[p] == PlacePurpose::resource) found.resources.push_back(p);
    }
    if (!has_marking_goal(net) || !problem.loaded->timing_refusal.empty()) return;
    const auto bound = [&](Heuristic heuristic) {
        const Time ticks = TimeLeft(structure, heuristic)(fresh_state(net, net.initial_marking()));
        return ticks < kNever ? net.scale().units(ticks) : HUGE_VAL;
    };
    found.bounds = {bound(Heuristic::path), bound(Heuristic::tree), bound(Heuristic::load)};
}

}  // namespace

Experiment<Inspection> inspection_experiment(const Problem& problem, const InspectOptions& options) {
    refuse_if(options.timed && options.structure_only, "timed", "cannot be combined with --structure-only");
    problem.warn_if_unused(options.max_states && options.structure_only, "max-states",
                           "--structure-only stores no state");
    return {[=](const Tallies&) {
        Inspection found = problem.is_shop_alone() ? Inspection{.has_net = false} : sizes_of(problem);
        if (problem.shop) found.shop = shop_load(problem.shop);
        found.tables = problem.loaded->tables;
        found.warnings = problem.warnings();
        if (!found.has_net) return found;
        // A shop's load is an answer, so a search that is bound to fail is left out unless a limit asks for
        // it.
        const bool is_hopeless = problem.shop && !options.max_states &&
                                 least_markings(*problem.shop) > static_cast<double>(problem.max_states);
        if (!options.structure_only && !is_hopeless) add_markings(problem, found);
        if (options.timed) add_timed_states(problem, found);
        // Robust sets, jobs and bounds rest on the fixed arcs alone.
        if (options.sequence) require_no_expressions(*problem.net, "--sequence");
        if (!problem.net->has_expressions()) {
            if (problem.net->goal_kind() != Goal::Kind::none) found.robust = robust_sets(problem);
            add_structure(problem, options, found);
        }
        found.warnings = problem.warnings();
        return found;
    }};
}

}  // namespace tokenrace::core
