#include "commands/inspect/state_space.hpp"

#include <fmt/format.h>

#include "engine/search/marking_graph.hpp"
#include "engine/search/timed_graph.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostNamesShown = 60;

std::string limit_reached(const Problem& problem, std::uint64_t states, std::string_view noun) {
    if (states <= problem.max_states)
        return fmt::format("the limit on memory, at {}", count_text(states, noun));
    return fmt::format("the limit of {} (--max-states)", count_text(problem.max_states, noun));
}

void add_classes(const MarkingGraph& graph, Result& result, Table& table) {
    const MarkingGraph::Classes classes = graph.classify();
    result.json["legal"] = classes.legal;
    result.json["dangerous"] = classes.dangerous;
    result.json["forbidden"] = classes.forbidden;
    result.json["initial_is_legal"] = classes.start_is_legal;
    table.rows.push_back({"legal", count_text(classes.legal)});
    table.rows.push_back({"of which dangerous", count_text(classes.dangerous)});
    table.rows.push_back({"forbidden", count_text(classes.forbidden)});
    result.document.headline += classes.start_is_legal ? " Controllable firings alone can reach the goal."
                                                       : " Controllable firings alone cannot reach the goal.";
}

void add_complete_graph(const Net& net, const MarkingGraph& graph, Result& result) {
    result.json["markings"] = graph.markings();
    result.json["edges"] = graph.edges();
    result.json["deadlocks"] = graph.deadlocks();
    result.json["unbounded"] = false;
    result.document.headline =
        fmt::format("The net has {} and {}.", count_text(graph.markings(), "reachable marking"),
                    count_text(graph.deadlocks(), "deadlock"));
    if (graph.deadlocks() > 0 && net.goal_kind() != Goal::Kind::deadlock && !graph.way_into_deadlock()) {
        result.document.headline += " It stops only at the goal.";
    }
    Table table{"Reachability graph",
                {},
                {{"markings", count_text(graph.markings())},
                 {"edges", count_text(graph.edges())},
                 {"deadlocks", count_text(graph.deadlocks())}}};
    if (net.goal_kind() != Goal::Kind::none) add_classes(graph, result, table);
    result.document.add(std::move(table));
}

}  // namespace

std::string names_text(const Net& net, std::span<const TransitionId> transitions,
                       std::string_view separator) {
    if (transitions.empty()) return "none";
    std::string text;
    for (std::size_t i = 0; i < std::min(transitions.size(), kMostNamesShown); ++i) {
        text += fmt::format("{}{}", i == 0 ? "" : separator, net.name(transitions[i]));
    }
    if (transitions.size() <= kMostNamesShown) return text;
    return fmt::format("{} and {} more", text, count_text(transitions.size() - kMostNamesShown));
}

Json names_json(const Net& net, std::span<const TransitionId> transitions) {
    Json names = Json::array();
    for (const TransitionId t : transitions) names.push_back(net.name(t));
    return names;
}

void add_markings(const Problem& problem, Result& result) {
    const Net& net = *problem.net;
    const MarkingGraph graph(net, net.present(), problem.max_states);
    Json& json = result.json;
    json["markings"] = json["edges"] = json["deadlocks"] = json["unbounded"] = nullptr;
    const std::optional<PlaceId> growing = graph.growing_place();
    if (graph.extent() == MarkingGraph::Extent::complete) {
        add_complete_graph(net, graph, result);
    } else if (graph.extent() == MarkingGraph::Extent::unbounded && growing) {
        json["unbounded"] = true;
        json["growing_place"] = net.place_name(*growing);
        json["growing_firings"] = names_json(net, graph.pump());
        result.document.headline =
            fmt::format("The net is unbounded: place '{}' grows each time that the firings {} are repeated.",
                        net.place_name(*growing), names_text(net, graph.pump(), " "));
    } else {
        const auto has_inhibitors = [&](TransitionId t) { return !net.inhibitors(t).empty(); };
        result.give_up(fmt::format(
            "the search stopped at {}. Whether the net is unbounded is undecided{}{}",
            limit_reached(problem, graph.markings(), "marking"),
            std::ranges::any_of(net.present(), has_inhibitors) ? ", as its inhibitor arcs may stop the growth"
                                                               : "",
            growing ? fmt::format("; place '{}' had grown the most", net.place_name(*growing)) : ""));
    }
    if (const auto way = graph.way_into_deadlock()) {
        json["deadlock_path"] = names_json(net, *way);
        result.document.say(way->empty() ? "The initial marking is a deadlock."
                                         : "A shortest way into a deadlock: " + names_text(net, *way, " "));
    }
}

void add_timed_states(const Problem& problem, Result& result) {
    const Net& net = *problem.net;
    result.json["timed_states"] = nullptr;
    if (result.json["unbounded"] == true &&
        MarkingGraph(net, net.moves(), problem.max_states).extent() == MarkingGraph::Extent::unbounded) {
        result.document.say("The timed graph is unbounded too.");
        return;
    }
    const TimedGraphSize size = explore_timed_graph(net, problem.max_states);
    if (!size.complete) {
        if (result.status != Status::answered) return;
        result.give_up("the timed graph stopped at " + limit_reached(problem, size.states, "state"));
        return;
    }
    result.json["timed_states"] = size.states;
    result.json["timed_edges"] = size.edges;
    result.document.add(
        Table{"Timed graph of the controllable moves",
              {},
              {{"timed states", count_text(size.states)}, {"edges", count_text(size.edges)}}});
}

}  // namespace tokenrace::core
