#include "commands/inspect/structure.hpp"

#include <fmt/format.h>

#include <array>

#include "commands/inspect/state_space.hpp"
#include "commands/problem/sequence.hpp"
#include "engine/bounds/jobs.hpp"
#include "engine/bounds/time_left.hpp"
#include "engine/net/plan.hpp"
#include "io/output/numbers.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostJobsShown = 20;
constexpr std::size_t kMostNodesDrawn = 80;  // over all jobs
constexpr std::size_t kMostPlacesNamed = 12;
constexpr std::array kNodeKinds{"transition", "sequence", "choice", "parallel"};

const char* kind_name(const TreeNode& node) {
    return kNodeKinds.at(static_cast<std::size_t>(node.kind));
}

/// Uncontrollable transitions are failures, and no part of a job, unless the goal needs them.
Net working_net(const Net& net) {
    const bool has_marking_goal =
        net.goal_kind() == Goal::Kind::exactly || net.goal_kind() == Goal::Kind::at_least;
    if (net.uncontrollables().empty()) return net;
    if (has_marking_goal && TimeLeft(net, Heuristic::load)(fresh_state(net, net.initial_marking())) < kNever)
        return net;
    return awaiting_net(net);
}

class StructureReport {
public:
    StructureReport(const Net& net, Result& result)
        : net_(&net),
          structure_(std::make_shared<const NetStructure>(net, net.initial_marking())),
          found_(find_jobs(*structure_)),
          result_(&result) {}

    void count(std::span<const TransitionId> sequence) {
        counts_.resize(net_->transition_count());
        for (const TransitionId t : sequence) ++counts_[t];
    }

    void add_jobs() {
        std::size_t nodes = 0;
        for (const NetJob& job : found_.jobs) nodes += job.structure.tree.size();
        Table table{"Jobs", {"job", "starts with", "transitions", "lot size", "one execution"}, {}};
        if (!counts_.empty()) table.header.emplace_back("the sequence");
        std::vector<Block> details;
        Json& jobs = result_->json["jobs"] = Json::array();
        for (const NetJob& job : found_.jobs) {
            const StructureTree& tree = job.structure.tree;
            const std::vector<CountedNode> counted =
                counts_.empty() ? std::vector<CountedNode>{} : count_executions(tree, counts_);
            jobs.push_back(job_json(job, counted));
            if (jobs.size() > kMostJobsShown) continue;
            table.rows.push_back({count_text(jobs.size()), shortened(names_text(*net_, job.ways_in)),
                                  count_text(job.transitions.size()),
                                  job.lot ? count_text(net_->initial_marking()[*job.lot]) : "any",
                                  tree.empty() ? "not structured" : range_text(tree.back().duration)});
            if (!counts_.empty())
                table.rows.back().push_back(tree.empty() ? "" : range_text(counted.back().total));
            if (tree.empty()) {
                details.emplace_back(Paragraph{
                    fmt::format("Job {} is not structured: {}.", jobs.size(), job.structure.fault)});
            } else if (nodes <= kMostNodesDrawn) {
                Listing drawing{fmt::format("Structure tree of job {}", jobs.size()), {}};
                draw(tree, counted, tree.size() - 1, 0, drawing);
                details.emplace_back(std::move(drawing));
            }
        }
        if (jobs.empty()) return;
        Document& document = result_->document;
        document.add(std::move(table));
        for (Block& block : details) document.add(std::move(block));
        if (jobs.size() > kMostJobsShown || nodes > kMostNodesDrawn) {
            document.say(
                fmt::format("--json gives the structure trees of all {}.", count_text(jobs.size(), "job")));
        }
        if (!counts_.empty()) {
            document.say(
                "The sequence's interval is that of Proposition 3, for each job alone. It holds when the "
                "job's executions do not overlap.");
        }
    }

    void add_places_set_aside() {
        Table table{"Places set aside", {}, {}};
        for (const auto& [use, key, label] :
             {std::tuple{PlacePurpose::stock, "stock", "work to do"},
              std::tuple{PlacePurpose::counter, "counter", "counters"},
              std::tuple{PlacePurpose::lot, "lot", "lot sizes"},
              std::tuple{PlacePurpose::resource, "resource", "resources and monitors"}}) {
            Json& names = result_->json["set_aside"][key] = Json::array();
            std::string text;
            for (PlaceId p = 0; p < net_->place_count(); ++p) {
                if (found_.uses[p] != use) continue;
                names.push_back(net_->place_name(p));
                if (names.size() <= kMostPlacesNamed)
                    text += (text.empty() ? "" : ", ") + net_->place_name(p);
            }
            if (names.size() > kMostPlacesNamed)
                text += fmt::format(" and {} more", names.size() - kMostPlacesNamed);
            if (!text.empty()) table.rows.push_back({label, text});
        }
        if (!table.rows.empty()) result_->document.add(std::move(table));
    }

    void add_bounds() {
        if (net_->goal_kind() != Goal::Kind::exactly && net_->goal_kind() != Goal::Kind::at_least) return;
        const TimedState start = fresh_state(*net_, net_->initial_marking());
        Table table{"Lower bounds on the makespan", {}, {}};
        for (const auto& [heuristic, name] :
             {std::pair{Heuristic::path, "path"}, std::pair{Heuristic::tree, "tree"},
              std::pair{Heuristic::load, "load"}}) {
            const Time bound = TimeLeft(structure_, heuristic)(start);
            result_->json["bounds"][name] = bound < kNever ? Json(net_->scale().units(bound)) : Json();
            table.rows.push_back({name, bound < kNever ? time_text(bound) : "the goal is out of reach"});
        }
        result_->document.add(std::move(table));
    }

private:
    [[nodiscard]] std::string time_text(Time time) const { return number_text(net_->scale().units(time)); }
    [[nodiscard]] std::string range_text(TimeRange range) const {
        return time_text(range.least) + (range.most > range.least ? " to " + time_text(range.most) : "");
    }
    [[nodiscard]] Json range_json(TimeRange range) const {
        return {net_->scale().units(range.least), net_->scale().units(range.most)};
    }

    /// Nodes are numbered from 1, as in the paper.
    [[nodiscard]] Json job_json(const NetJob& job, std::span<const CountedNode> counted) const {
        const StructureTree& tree = job.structure.tree;
        Json json{{"transitions", names_json(*net_, job.transitions)},
                  {"lot_size", job.lot ? Json(net_->initial_marking()[*job.lot]) : Json()},
                  {"structured", !tree.empty()}};
        if (tree.empty()) {
            json["reason"] = job.structure.fault;
            return json;
        }
        json["duration"] = range_json(tree.back().duration);
        if (!counted.empty()) json["sequence_duration"] = range_json(counted.back().total);
        Json& nodes = json["tree"] = Json::array();
        for (const TreeNode& node : tree) {
            Json made{{"node", nodes.size() + 1}, {"kind", kind_name(node)}};
            if (node.kind == TreeNode::Kind::transition) {
                made["transition"] = net_->name(node.transition);
            } else {
                made["parts"] = {node.first + 1, node.second + 1};
            }
            made["duration"] = range_json(node.duration);
            if (!counted.empty()) made["executions"] = counted[nodes.size()].executions;
            nodes.push_back(std::move(made));
        }
        return json;
    }

    void draw(const StructureTree& tree, std::span<const CountedNode> counted, std::size_t index,
              std::size_t depth, Listing& drawing) const {
        const TreeNode& node = tree[index];
        const bool is_leaf = node.kind == TreeNode::Kind::transition;
        drawing.lines.push_back(
            fmt::format("{:>3}  {:{}}{}: {}{}", index + 1, "", 2 * depth,
                        is_leaf ? net_->name(node.transition) : kind_name(node), range_text(node.duration),
                        counted.empty() ? "" : ", " + count_text(counted[index].executions, "execution")));
        if (is_leaf) return;
        draw(tree, counted, node.first, depth + 1, drawing);
        draw(tree, counted, node.second, depth + 1, drawing);
    }

    const Net* net_;
    std::shared_ptr<const NetStructure> structure_;
    NetJobs found_;
    Result* result_;
    std::vector<std::int64_t> counts_;  // by transition; empty without --sequence
};

}  // namespace

OptionSpecs structure_options() {
    return {{"sequence", "NAMES", "Bound the duration of these firings with the structure trees"}};
}

void add_structure(const Problem& problem, const Request& request, Result& result) {
    const Net net = working_net(*problem.net);
    StructureReport report(net, result);
    if (request.has("sequence")) {
        const std::vector<TransitionId> sequence = sequence_in(net, request.text("sequence"));
        const double duration = net.scale().units(makespan(earliest_schedule(net, sequence)));
        result.json["sequence_duration"] = duration;
        result.document.say(fmt::format("In the order given, the sequence takes {}.", number_text(duration)));
        report.count(sequence);
    }
    report.add_jobs();
    report.add_places_set_aside();
    if (problem.loaded->timing_refusal.empty()) report.add_bounds();
}

}  // namespace tokenrace::core
