// Defaults are those of Transition.java in GreatSPN's editor, which omits an attribute at its default.
// The densities of general transitions are those of its alphaFactory.h, the versions those of
// PnProFormat.java.
#include "io/formats/greatspn.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "io/formats/net_import.hpp"
#include "io/text/strings.hpp"
#include "io/text/xml_file.hpp"

namespace tokenrace::core {
namespace {

/// The arguments of "Name[a, b]" when that is all of `text`; otherwise none.
std::vector<std::string_view> bracket_arguments(std::string_view text) {
    std::vector<std::string_view> arguments;
    std::size_t start = 0;
    int depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] == '[' && ++depth == 1) start = i + 1;
        if (depth == 1 && (text[i] == ',' || text[i] == ']')) {
            arguments.push_back(text.substr(start, i - start));
            start = i + 1;
        }
        if (text[i] == ']' && --depth == 0 && i + 1 == text.size()) return arguments;
        if ((text[i] == ']' && depth <= 0) || arguments.size() > 2) break;
    }
    return {};
}

ToolScope::Type number_type(XmlNode node, const char* attribute) {
    const std::string_view type = attribute_of(node, attribute);
    return type == "INTEGER" ? ToolScope::Type::integer
           : type == "REAL"  ? ToolScope::Type::real
                             : ToolScope::Type::unstated;
}

class GreatSpnReader {
public:
    GreatSpnReader(const XmlFile& file, const Parameters& overrides)
        : file_(file), net_(file.source(), overrides) {}

    LoadedModel read() {
        std::vector<XmlNode> pages;
        std::vector<std::string> names;
        for (const XmlNode page : file_.root().children("gspn")) {
            pages.push_back(page);
            names.push_back(on_one_line(attribute_of(page, "name")));
        }
        const std::size_t chosen = net_.choose_net(names);
        net_.model().name = names[chosen];
        const XmlNode page = pages[chosen];
        net_.scope().divide_integers();
        read_constants(page);
        for (const XmlNode place : page.child("nodes").children("place"))
            declare_place(place, site_of(place));
        for (const XmlNode node : page.child("nodes")) read_node(node);
        for (const XmlNode edge : page.child("edges")) {
            if (edge.type() == pugi::node_element) read_arc(edge);
        }
        if (!variable_servers_.empty()) net_.check_net();
        for (const auto& [t, servers] : variable_servers_) net_.multiply_by_degree(t, servers);
        net_.apply_gspn_rules();
        return net_.finish();
    }

private:
    [[nodiscard]] Site site_of(XmlNode node) const {
        return {file_.line(node),
                fmt::format("{} '{}'", shortened(tag_of(node)), shortened(attribute_of(node, "name")))};
    }

    /// A template has the value last typed in the editor, or else the one in a page of measures.
    void read_constants(XmlNode page) {
        std::unordered_map<std::string_view, std::string_view> assigned;
        for (const XmlNode measures : file_.root().children("measures")) {
            if (attribute_of(measures, "gspn-name") != net_.model().name) continue;
            for (const XmlNode item : measures.child("assignments")) {
                if (attribute_of(item, "bind-model", "SINGLE_VALUE") != "SINGLE_VALUE") continue;
                assigned.emplace(attribute_of(item, "varname"), attribute_of(item, "single-val"));
            }
        }
        for (const XmlNode node : page.child("nodes")) {
            const std::string_view name = attribute_of(node, "name");
            if (tag_of(node) == "constant") {
                if (!attribute_of(node, "domain").empty()) net_.refuse(site_of(node), "colours");
                net_.define(file_.line(node), name, attribute_of(node, "value"),
                            number_type(node, "consttype"));
            } else if (tag_of(node) == "template") {
                net_.define(file_.line(node), name, attribute_of(node, "last-binding", assigned[name]),
                            number_type(node, "type"));
            }
        }
    }

    void read_node(XmlNode node) {
        const std::string_view tag = tag_of(node);
        if (tag == "place") {
            net_.model().places[places_.at(attribute_of(node, "name"))].tokens =
                net_.whole(site_of(node), "initial marking", attribute_of(node, "marking", "0"));
        } else if (tag == "transition") {
            read_transition(node, site_of(node));
        } else if (!tag.empty() && tag != "constant" && tag != "template" && tag != "text-box" &&
                   tag != "color-class" && tag != "color-var") {
            net_.refuse({file_.line(node), "the net"},
                        fmt::format("a node of the kind <{}>", shortened(tag)));
        }
    }

    void declare_place(XmlNode node, const Site& site) {
        const std::string_view name = attribute_of(node, "name");
        if (const std::string_view domain = attribute_of(node, "domain"); !domain.empty()) {
            net_.refuse(site, fmt::format("colours (the domain {})", shortened(domain)));
        }
        if (attribute_of(node, "type", "DISCRETE") != "DISCRETE") net_.refuse(site, "a continuous marking");
        const PlaceId p = net_.add_place(site.line, on_one_line(name));
        if (!places_.emplace(name, p).second) net_.fail(site, "is declared twice");
        net_.scope().name_place(name, p);
    }

    void read_transition(XmlNode node, const Site& site) {
        const std::string_view name = attribute_of(node, "name");
        const TransitionId t = net_.add_transition(site.line, on_one_line(name));
        if (!transitions_.emplace(name, t).second) net_.fail(site, "is declared twice");
        const Quantity guard = net_.real(site, "guard", attribute_of(node, "guard", "True"));
        if (guard.number == 0) net_.add_guard(t, guard.is_zero() ? "0" : guard.expression);
        const std::string_view type = attribute_of(node, "type");
        const std::string_view delay = attribute_of(node, "delay", "1");
        if (type == "EXP") {
            net_.set_rate(t, site, delay);
            read_servers(t, site, attribute_of(node, "nservers", "Infinite"));
        } else if (type == "IMM") {
            net_.set_weight(t, site, attribute_of(node, "weight", "1"));
            net_.transition(t).priority = net_.whole(site, "priority", attribute_of(node, "priority", "1"));
        } else if (type == "GEN") {
            net_.transition(t).servers = 1;
            read_density(t, site, delay);
        } else {
            net_.refuse(site,
                        type == "CONT" ? "a continuous flow" : fmt::format("the type '{}'", shortened(type)));
        }
    }

    /// GreatSPN's solvers give one server to a rate that reads the marking (GreatSpnFormat.java).
    void read_servers(TransitionId t, const Site& site, std::string_view text) {
        if (lower_case(text) == "infinite") return;
        const Quantity servers =
            net_.count(site, "number of servers", lower_case(text) == "single" ? "1" : text, 1);
        if (!net_.transition(t).expressions.rate.empty() && servers.number != 1) {
            net_.warn(site,
                      "has a marking-dependent rate. Its servers are left out, as in GreatSPN's solvers");
        } else if (servers.expression.empty()) {
            net_.transition(t).servers = static_cast<Tokens>(servers.number);
        } else {
            variable_servers_.emplace_back(t, servers.expression);
        }
    }

    void read_density(TransitionId t, const Site& site, std::string_view text) {
        const std::string_view name = trimmed(text.substr(0, text.find('[')));
        const std::vector<std::string_view> arguments = bracket_arguments(text);
        const bool known = name == "I" || name == "Uniform" || name == "Triangular" || name == "Erlang";
        if (!known || arguments.size() != (name == "I" ? 1U : 2U)) {
            return net_.leave_untimed(t, site, fmt::format("the density {}", shortened(text)), Law::unknown);
        }
        const auto [a, variable_a] = net_.real(site, "delay", arguments.front());
        const auto [b, variable_b] = net_.real(site, "delay", arguments.back());
        if (!variable_a.empty() || !variable_b.empty()) {
            return net_.leave_untimed(t, site, fmt::format("a marking-dependent delay ({})", shortened(text)),
                                      Law::unknown);
        }
        net_.set_gspn_timing(t, site,
                             name == "I"         ? Timing{Law::delay, {a}}
                             : name == "Uniform" ? Timing{Law::uniform, {a, b}}
                             : name == "Erlang"  ? Timing{Law::erlang, {b, a}}
                                                 : Timing{Law::triangular, {a, (a + b) / 2, b}});
    }

    /// An attribute that got a new name in that version of the format. The other name serves when it is
    /// absent.
    [[nodiscard]] std::string_view renamed(XmlNode node, const char* before, const char* since, int version,
                                           std::string_view fallback = "") const {
        if (file_.root().attribute("version").as_int(version) < version) std::swap(before, since);
        return attribute_of(node, since, attribute_of(node, before, fallback));
    }

    void read_arc(XmlNode arc) {
        const std::string_view tail = attribute_of(arc, "tail");
        const std::string_view head = attribute_of(arc, "head");
        const std::string_view kind = renamed(arc, "type", "kind", 110);
        const Site site{file_.line(arc),
                        fmt::format("the arc from '{}' to '{}'", shortened(tail), shortened(head))};
        if (kind != "INPUT" && kind != "OUTPUT" && kind != "INHIBITOR") {
            net_.refuse(site, fmt::format("the kind '{}'", shortened(kind)));
        }
        const auto place = places_.find(kind == "OUTPUT" ? head : tail);
        const auto found = transitions_.find(kind == "OUTPUT" ? tail : head);
        if (place == places_.end() || found == transitions_.end()) {
            net_.fail(site, kind == "OUTPUT" ? "must lead from a transition to a place"
                                             : "must lead from a place to a transition");
        }
        const std::string_view weight = renamed(arc, "multiplicity", "mult", 120, "1");
        net_.add_arc(found->second,
                     kind == "INPUT"    ? ArcKind::input
                     : kind == "OUTPUT" ? ArcKind::output
                                        : ArcKind::inhibitor,
                     place->second, net_.count(site, "weight", weight, kind == "INHIBITOR" ? 1 : 0));
    }

    const XmlFile& file_;
    NetImport net_;
    std::unordered_map<std::string_view, PlaceId> places_;
    std::unordered_map<std::string_view, TransitionId> transitions_;
    std::vector<std::pair<TransitionId, std::string>> variable_servers_;
};

}  // namespace

LoadedModel read_greatspn(const XmlFile& file, const Parameters& overrides) {
    return GreatSpnReader(file, overrides).read();
}

}  // namespace tokenrace::core
