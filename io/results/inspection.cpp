#include "io/results/describe.hpp"
#include "io/results/phrases.hpp"
#include "io/results/shop_inspection.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostJobsShown = 20;
constexpr std::size_t kMostNodesDrawn = 80;  // over all jobs
constexpr std::size_t kMostPlacesNamed = 12;

void describe_sizes(const Model& model, const Inspection& found, Answer& answer) {
    answer.json.update({{"places", found.places},
                        {"transitions", found.transitions},
                        {"arcs", found.arcs},
                        {"uncontrollable_transitions", names_json(model, found.uncontrollable)}});
    answer.document.add(Table{"Net",
                              {},
                              {{"places", count_text(found.places)},
                               {"transitions", count_text(found.transitions)},
                               {"of which uncontrollable", count_text(found.uncontrollable.size())},
                               {"arcs", count_text(found.arcs)}}});
    if (!found.has_priorities) return;
    const std::string note =
        "The model has priorities. They only settle ties in a run: graphs and planners ignore them.";
    answer.json["note"] = note;
    answer.document.say(note);
}

void describe_markings(const Model& model, const Inspection& found, Answer& answer) {
    Json& json = answer.json;
    Document& document = answer.document;
    json.update({{"markings", nullptr}, {"edges", nullptr}, {"deadlocks", nullptr}, {"unbounded", nullptr}});
    if (const auto& graph = found.markings) {
        json.update({{"markings", graph->states},
                     {"edges", graph->edges},
                     {"deadlocks", found.deadlocks},
                     {"unbounded", false}});
        document.headline =
            fmt::format("The net has {} and {}.", count_text(graph->states, "reachable marking"),
                        count_text(found.deadlocks, "deadlock"));
        if (found.deadlocks > 0 && model.goal.kind != Goal::Kind::deadlock && !found.deadlock_path)
            document.headline += " It stops only at the goal.";
        Table table{"Reachability graph",
                    {},
                    {{"markings", count_text(graph->states)},
                     {"edges", count_text(graph->edges)},
                     {"deadlocks", count_text(found.deadlocks)}}};
        if (const auto& classes = found.classes) {
            json.update({{"legal", classes->legal},
                         {"dangerous", classes->dangerous},
                         {"forbidden", classes->forbidden},
                         {"initial_is_legal", classes->initial_is_legal}});
            table.rows.push_back({"legal", count_text(classes->legal)});
            table.rows.push_back({"of which dangerous", count_text(classes->dangerous)});
            table.rows.push_back({"forbidden", count_text(classes->forbidden)});
            document.headline += fmt::format(" Controllable firings alone {} reach the goal.",
                                             classes->initial_is_legal ? "can" : "cannot");
        }
        document.add(std::move(table));
    } else if (const auto& growth = found.growth) {
        const std::string& place = model.places[growth->place].name;
        json.update({{"unbounded", true},
                     {"growing_place", place},
                     {"growing_firings", names_json(model, growth->firings)}});
        document.headline =
            fmt::format("The net is unbounded: place '{}' grows each time that the firings {} are repeated.",
                        place, names_text(model, growth->firings, " "));
    }
    if (const auto& way = found.deadlock_path) {
        json["deadlock_path"] = names_json(model, *way);
        document.say(way->empty() ? "The initial marking is a deadlock."
                                  : "A shortest way into a deadlock: " + names_text(model, *way, " "));
    }
}

void describe_timed_states(const Inspection& found, Answer& answer) {
    answer.json["timed_states"] = nullptr;
    if (found.timed_is_unbounded) answer.document.say("The timed graph is unbounded too.");
    if (const auto& graph = found.timed_states) {
        answer.json.update({{"timed_states", graph->states}, {"timed_edges", graph->edges}});
        answer.document.add(
            Table{"Timed graph of the controllable moves",
                  {},
                  {{"timed states", count_text(graph->states)}, {"edges", count_text(graph->edges)}}});
    }
}

void describe_robust_sets(const Model& model, const Inspection::RobustSets& sets, bool is_shown,
                          Answer& answer) {
    const bool exists = sets.missing.empty();
    answer.json["robust_transitions"] = exists ? names_json(model, sets.guarded) : Json();
    if (!exists) answer.json["no_robust_set"] = sets.missing;
    answer.json["robust_transitions_strict"] = names_json(model, sets.strict);
    if (!is_shown) return;
    answer.document.say(
        exists ? "Robust transitions, which scenario 3 may fire: " + names_text(model, sets.guarded) + "."
               : "For scenario 3 " + sets.missing + ".");
    answer.document.say("Transitions that feed no uncontrollable one (the strict robust set): " +
                        names_text(model, sets.strict) + ".");
}

const char* node_kind_name(const JobStructure::Node& node) {
    return std::array{"transition", "sequence", "choice", "parallel"}.at(static_cast<std::size_t>(node.kind));
}

std::string range_text(const JobStructure::Range& range) {
    return number_text(range[0]) + (range[1] > range[0] ? " to " + number_text(range[1]) : "");
}

/// Nodes are numbered from 1, as in the paper.
Json job_json(const Model& model, const JobStructure& job) {
    Json json{{"transitions", names_json(model, job.transitions)},
              {"lot_size", job.lot_size ? Json(*job.lot_size) : Json()},
              {"structured", !job.tree.empty()}};
    if (job.tree.empty()) {
        json["reason"] = job.fault;
        return json;
    }
    json["duration"] = job.tree.back().duration;
    if (job.sequence_duration) json["sequence_duration"] = *job.sequence_duration;
    Json& nodes = json["tree"] = Json::array();
    for (const JobStructure::Node& node : job.tree) {
        Json made{{"node", nodes.size() + 1}, {"kind", node_kind_name(node)}};
        if (node.kind == JobStructure::Node::Kind::transition) {
            made["transition"] = model.transitions[node.transition].name;
        } else {
            made["parts"] = {node.first + 1, node.second + 1};
        }
        made["duration"] = node.duration;
        if (job.sequence_duration) made["executions"] = node.executions;
        nodes.push_back(std::move(made));
    }
    return json;
}

void draw_tree(const Model& model, const JobStructure& job, std::size_t index, std::size_t depth,
               Listing& drawing) {
    const JobStructure::Node& node = job.tree[index];
    const bool is_leaf = node.kind == JobStructure::Node::Kind::transition;
    drawing.lines.push_back(fmt::format(
        "{:>3}  {:{}}{}: {}{}", index + 1, "", 2 * depth,
        is_leaf ? model.transitions[node.transition].name : node_kind_name(node), range_text(node.duration),
        job.sequence_duration ? ", " + count_text(node.executions, "execution") : ""));
    if (is_leaf) return;
    draw_tree(model, job, node.first, depth + 1, drawing);
    draw_tree(model, job, node.second, depth + 1, drawing);
}

void describe_jobs(const Model& model, const Inspection& found, Answer& answer) {
    Document& document = answer.document;
    Table table{"Jobs", {"job", "starts with", "transitions", "lot size", "one execution"}};
    if (found.sequence_duration) {
        answer.json["sequence_duration"] = *found.sequence_duration;
        document.say(
            fmt::format("In the order given, the sequence takes {}.", number_text(*found.sequence_duration)));
        table.header.emplace_back("the sequence");
    }
    std::size_t nodes = 0;
    for (const JobStructure& job : found.jobs) nodes += job.tree.size();
    std::vector<Block> details;
    Json& jobs = answer.json["jobs"] = Json::array();
    for (const JobStructure& job : found.jobs) {
        jobs.push_back(job_json(model, job));
        if (jobs.size() > kMostJobsShown) continue;
        table.rows.push_back({count_text(jobs.size()), shortened(names_text(model, job.ways_in)),
                              count_text(job.transitions.size()),
                              job.lot_size ? count_text(*job.lot_size) : "any",
                              job.tree.empty() ? "not structured" : range_text(job.tree.back().duration)});
        if (found.sequence_duration)
            table.rows.back().push_back(job.sequence_duration ? range_text(*job.sequence_duration) : "");
        if (job.tree.empty()) {
            details.emplace_back(
                Paragraph{fmt::format("Job {} is not structured: {}.", jobs.size(), job.fault)});
        } else if (nodes <= kMostNodesDrawn) {
            Listing drawing{fmt::format("Structure tree of job {}", jobs.size())};
            draw_tree(model, job, job.tree.size() - 1, 0, drawing);
            details.emplace_back(std::move(drawing));
        }
    }
    if (jobs.empty()) return;
    document.add(std::move(table));
    for (Block& block : details) document.add(std::move(block));
    if (jobs.size() > kMostJobsShown || nodes > kMostNodesDrawn)
        document.say(
            fmt::format("--json gives the structure trees of all {}.", count_text(jobs.size(), "job")));
    if (found.sequence_duration) {
        document.say(
            "The sequence's interval is that of Proposition 3, for each job alone. It holds when the job's "
            "executions do not overlap.");
    }
}

void describe_places_set_aside(const Model& model, const Inspection& found, Answer& answer) {
    Table table{"Places set aside"};
    const auto add = [&](const char* key, const char* label, const std::vector<PlaceId>& places) {
        std::vector<std::string> names(places.size());
        std::ranges::transform(places, names.begin(), [&](PlaceId p) { return model.places[p].name; });
        answer.json["set_aside"][key] = names;
        names.resize(std::min(names.size(), kMostPlacesNamed));
        const std::string more =
            names.size() < places.size() ? fmt::format(" and {} more", places.size() - names.size()) : "";
        if (!names.empty()) table.rows.push_back({label, fmt::format("{}{}", fmt::join(names, ", "), more)});
    };
    add("stock", "work to do", found.stocks);
    add("counter", "counters", found.counters);
    add("lot", "lot sizes", found.lots);
    add("resource", "resources and monitors", found.resources);
    if (!table.rows.empty()) answer.document.add(std::move(table));
}

void describe_bounds(const std::array<double, 3>& bounds, Answer& answer) {
    Table table{"Lower bounds on the makespan"};
    for (const char* name : {"path", "tree", "load"}) {
        const double bound = bounds.at(table.rows.size());
        answer.json["bounds"][name] = number_or_null(bound);
        table.rows.push_back({name, std::isfinite(bound) ? number_text(bound) : "the goal is out of reach"});
    }
    answer.document.add(std::move(table));
}

void describe_net(const Problem& problem, const Settings& settings, const Inspection& found, Answer& answer) {
    const Model& model = problem.net->model();
    const Net& modelled = problem.scenario == Scenario::robust ? *problem.modelled : *problem.net;
    describe_sizes(model, found, answer);
    if (!settings.inspect.structure_only) describe_markings(model, found, answer);
    if (settings.inspect.timed) describe_timed_states(found, answer);
    if (found.robust) describe_robust_sets(model, *found.robust, !modelled.uncontrollables().empty(), answer);
    describe_jobs(model, found, answer);
    describe_places_set_aside(model, found, answer);
    if (found.bounds) describe_bounds(*found.bounds, answer);
    if (!found.error.empty()) answer.give_up(found.error);
}

}  // namespace

void describe(const Problem& problem, const Settings& settings, const Inspection& found, Answer& answer) {
    answer.document.title = title_of(problem, "inspect");
    if (found.has_net) describe_net(problem, settings, found, answer);
    // Those who bring sheets hear of the net only when it was explored.
    if (!found.tables.empty() && !found.markings && !settings.inspect.timed && !settings.inspect.sequence &&
        !settings.inspect.structure_only)
        answer.document.blocks.clear();
    if (found.shop) describe_shop_inspection(*problem.shop, *found.shop, found.tables, answer);
}

}  // namespace tokenrace::core
