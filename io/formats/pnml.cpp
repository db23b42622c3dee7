#include "io/formats/pnml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "engine/support/limits.hpp"
#include "io/formats/pnml_audit.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// A node is called by its name when no other has that name, and by its id otherwise.
template <class Node>
void settle_names(std::vector<Node>& nodes, const std::vector<XmlNode>& elements) {
    std::unordered_map<std::string, std::size_t> uses;
    for (const Node& node : nodes) ++uses[node.name];
    std::unordered_set<std::string> taken;
    for (const auto& [name, count] : uses) {
        if (count == 1) taken.insert(name);
    }
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        std::string& name = nodes[i].name;
        if (!name.empty() && uses[name] == 1) continue;
        name = on_one_line(attribute_of(elements[i], "id"));
        while (name.empty() || !taken.insert(name).second) name += fmt::format("_{}", i + 1);
    }
}

class PnmlReader {
public:
    PnmlReader(const XmlFile& file, const Parameters& overrides)
        : pnml_{file}, net_(file.source(), overrides) {}

    LoadedModel read() {
        choose_net();
        gather(pnml_.root);
        refuse_timed_arcs(pnml_, arcs_, net_);
        settle_names(net_.model().places, pnml_.places);
        settle_names(net_.model().transitions, pnml_.transitions);
        name_places();
        for (PlaceId p = 0; p < pnml_.places.size(); ++p) read_place(p);
        for (const XmlNode transition : pnml_.transitions) audit_pnml_element(pnml_, transition, net_);
        for (const XmlNode reference : references_) resolve(reference, attribute_of(reference, "id"));
        for (const XmlNode arc : arcs_) read_arc(arc);
        read_final_markings();
        read_own_goal();
        net_.check_net();
        read_pnml_timing(pnml_, net_);
        enforce_capacities(net_);
        read_mined_timing(pnml_, net_);
        return net_.finish();
    }

private:
    struct NodeEntry {
        bool is_place = false;
        std::uint32_t index = 0;
        XmlNode reference;  ///< Null for a real node, and for a reference once it is resolved.
    };

    /// Our own files keep the blanks in a name.
    [[nodiscard]] std::string name_of(XmlNode node) const {
        const std::string_view exact = node.child("name").child_value("text");
        const bool keeps = is_ours_ && std::ranges::none_of(exact, is_unprintable);
        return keeps ? std::string(exact) : on_one_line(label_text(node.child("name")));
    }

    void choose_net() {
        std::vector<XmlNode> nets;
        std::vector<std::string> names;
        const auto add_nets = [&](XmlNode parent) {
            for (const XmlNode net : parent.children("net")) {
                nets.push_back(net);
                names.emplace_back(net.child("name") ? name_of(net) : on_one_line(attribute_of(net, "id")));
            }
        };
        add_nets(pnml_.file.root());
        // ProM wraps a net in a module, with its final markings beside it.
        for (const XmlNode module : pnml_.file.root().children("module")) add_nets(module);
        pnml_.root = nets[net_.choose_net(names)];
        const XmlNode wrapper = pnml_.root.parent();
        for (const XmlNode list : wrapper.children("finalmarkings")) gather_final_markings(list);
        if (const XmlNode port = wrapper.child("ports").child("port")) {
            net_.refuse({pnml_.file.line(port), "the module"}, "the ports of an open net");
        }
        is_ours_ = !tool_block(pnml_.root, kPnmlTool).empty();
        net_.model().name = name_of(pnml_.root);
    }

    void gather(XmlNode page) {
        audit_pnml_element(pnml_, page, net_);
        for (const XmlNode node : page) {
            const std::string_view tag = tag_of(node);
            if (tag == "arc") {
                arcs_.push_back(node);
            } else if (tag == "page") {
                gather(node);
            } else if (tag == "place") {
                pnml_.places.push_back(node);
                enter(node, {true, net_.add_place(pnml_.file.line(node), name_of(node))});
            } else if (tag == "transition") {
                pnml_.transitions.push_back(node);
                enter(node, {false, net_.add_transition(pnml_.file.line(node), name_of(node))});
            } else if (tag == "referencePlace" || tag == "referenceTransition") {
                references_.push_back(node);
                enter(node, {tag == "referencePlace", 0, node});
            } else if (tag == "definition") {
                net_.define(pnml_.file.line(node), attribute_of(node, "name", attribute_of(node, "id")),
                            attribute_of(node, "expression"));
            } else if (tag == "finalmarkings") {
                gather_final_markings(node);
            }
        }
    }

    void gather_final_markings(XmlNode list) {
        for (const XmlNode marking : list.children("marking")) final_markings_.push_back(marking);
    }

    /// PIPE's expressions call a place by its id.
    void name_places() {
        const std::vector<Place>& places = net_.model().places;
        for (PlaceId p = 0; p < places.size(); ++p)
            net_.scope().name_place(attribute_of(pnml_.places[p], "id"), p);
        for (PlaceId p = 0; p < places.size(); ++p) net_.scope().name_place(places[p].name, p);
    }

    void enter(XmlNode node, const NodeEntry& entry) {
        const std::string_view id = attribute_of(node, "id");
        if (id.empty()) net_.fail(pnml_.site(node), "has no id");
        if (!nodes_.emplace(id, entry).second) {
            net_.fail(pnml_.site(node), fmt::format("has the id '{}', as another node does", shortened(id)));
        }
    }

    /// The real node that `id` stands for. `user` is the element that names it.
    NodeEntry resolve(XmlNode user, std::string_view id, int depth = 0) {
        const auto found = nodes_.find(id);
        if (found == nodes_.end()) {
            net_.fail(pnml_.site(user), fmt::format("names '{}', which is the id of no node", shortened(id)));
        }
        NodeEntry& entry = found->second;
        if (!entry.reference) return entry;
        if (depth == kMaxNesting) {
            net_.fail(
                pnml_.site(user),
                fmt::format("is in a cycle of references, or in a chain past the limit of {}", kMaxNesting));
        }
        const NodeEntry real = resolve(entry.reference, attribute_of(entry.reference, "ref"), depth + 1);
        if (real.is_place != entry.is_place)
            net_.fail(pnml_.site(entry.reference), "refers to a node of the other kind");
        return entry = real;
    }

    Tokens count(const Site& site, std::string_view what, XmlNode label, Tokens fallback) {
        return net_.fixed(site, what, read_pnml_count(net_, site, what, label, fallback));
    }

    void read_place(PlaceId p) {
        const XmlNode node = pnml_.places[p];
        const Site site = pnml_.site(node);
        audit_pnml_element(pnml_, node, net_);
        const std::string_view parameter = attribute_of(tool_block(node, "PIPE"), "markingDefinition");
        const XmlNode marking = node.child(node.child("marking") ? "marking" : "initialMarking");
        const Tokens tokens = parameter.empty() ? count(site, "initial marking", marking, 0)
                                                : net_.whole(site, "initial marking", parameter);
        net_.model().places[p].tokens = tokens;

        std::string_view limit = label_text(node.child("capacity"));
        if (limit.starts_with("Default,")) limit.remove_prefix(limit.find(',') + 1);
        const Tokens capacity = limit.empty() ? 0 : std::max(net_.whole(site, "capacity", limit, -1), 0);
        if (capacity > 0 && tokens > capacity) {
            net_.fail(site, fmt::format("starts with {} tokens, above its capacity of {}", tokens, capacity));
        }
        net_.scope().add_capacity(capacity);

        if (const Tokens wanted = count(site, "final marking", node.child("finalMarking"), 0); wanted > 0) {
            net_.model().goal.kind = Goal::Kind::exactly;
            net_.model().goal.tokens.push_back({p, wanted});
        }
    }

    void read_arc(XmlNode arc) {
        const Site site = pnml_.site(arc);
        audit_pnml_element(pnml_, arc, net_);
        const NodeEntry from = resolve(arc, attribute_of(arc, "source"));
        const NodeEntry to = resolve(arc, attribute_of(arc, "target"));
        if (from.is_place == to.is_place)
            net_.fail(site, from.is_place ? "joins two places" : "joins two transitions");
        read_pnml_arc(net_, site, arc,
                      from.is_place ? PnmlArcEnds{from.index, to.index, false}
                                    : PnmlArcEnds{to.index, from.index, true});
    }

    /// The children <place idref="..."><text>n</text></place> of `list`.
    std::vector<Arc> terms(XmlNode list, Tokens least) {
        std::vector<Arc> result;
        for (const XmlNode term : list.children("place")) {
            const Site site{pnml_.file.line(term), fmt::format("the {}", tag_of(list))};
            const NodeEntry place = resolve(term, attribute_of(term, "idref"));
            if (!place.is_place) net_.fail(site, "names a transition");
            const std::string_view text = label_text(term);
            result.push_back({place.index, net_.whole(site, "count", text.empty() ? "1" : text, least)});
        }
        return result;
    }

    void read_final_markings() {
        std::vector<std::vector<Arc>> goals;
        for (const XmlNode marking : final_markings_) {
            std::vector<Arc> tokens = terms(marking, 0);
            std::erase_if(tokens, [](const Arc& term) { return term.weight == 0; });
            if (!tokens.empty() && (goals.empty() || tokens != goals[0])) goals.push_back(std::move(tokens));
        }
        if (goals.size() == 1) net_.model().goal = {Goal::Kind::exactly, goals[0]};
        if (goals.size() > 1) {
            net_.warn({pnml_.file.line(final_markings_[0]), "the net"},
                      "has several final markings, and a goal is one. None is taken: give --goal-exactly");
        }
    }

    template <class Kind>
    Kind kind_of(XmlNode node, std::initializer_list<std::pair<std::string_view, Kind>> kinds) const {
        for (const auto& [name, kind] : kinds) {
            if (name == attribute_of(node, "kind")) return kind;
        }
        net_.fail(pnml_.site(node),
                  fmt::format("has the unknown kind '{}'", shortened(attribute_of(node, "kind"))));
    }

    void read_own_goal() {
        using Relation = Constraint::Relation;
        const XmlNode block = tool_block(pnml_.root, kPnmlTool);
        if (const XmlNode goal = block.child("goal")) {
            const auto kind = kind_of<Goal::Kind>(goal, {{"exactly", Goal::Kind::exactly},
                                                         {"at_least", Goal::Kind::at_least},
                                                         {"deadlock", Goal::Kind::deadlock}});
            net_.model().goal = {kind, kind == Goal::Kind::deadlock ? std::vector<Arc>() : terms(goal, 0)};
        }
        for (const XmlNode rule : block.children("constraint")) {
            const auto relation = kind_of<Relation>(rule, {{"at_most", Relation::at_most},
                                                           {"at_least", Relation::at_least},
                                                           {"equal", Relation::equal}});
            const Tokens bound =
                net_.whole(pnml_.site(rule), "bound", attribute_of(rule, "bound"), -kMaxTokens);
            net_.model().constraints.push_back({terms(rule, -kMaxTokens), relation, bound});
        }
    }

    PnmlNet pnml_;
    NetImport net_;
    bool is_ours_ = false;
    std::unordered_map<std::string_view, NodeEntry> nodes_;
    std::vector<XmlNode> arcs_, references_, final_markings_;
};

}  // namespace

LoadedModel read_pnml(const XmlFile& file, const Parameters& overrides) {
    return PnmlReader(file, overrides).read();
}

}  // namespace tokenrace::core
