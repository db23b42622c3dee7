#include <fmt/format.h>

#include <algorithm>

#include "io/formats/pnml_parts.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// Split at the commas outside brackets.
std::vector<std::string_view> list_items(std::string_view text) {
    std::vector<std::string_view> items;
    std::size_t start = 0;
    int depth = 0;
    for (std::size_t i = 0; i <= text.size(); ++i) {
        const char letter = i < text.size() ? text[i] : '\0';
        depth += letter == '(' || letter == '[' ? 1 : letter == ')' || letter == ']' ? -1 : 0;
        if (letter != '\0' && (letter != ',' || depth != 0)) continue;
        items.push_back(trimmed(text.substr(start, i - start)));
        start = i + 1;
    }
    return items;
}

/// In lower case; "" for an ordinary arc.
std::string arc_type(XmlNode arc) {
    for (const std::string_view text :
         {label_text(arc.child("type")), label_text(arc.child("arctype")), attribute_of(arc, "type")}) {
        std::string type = lower_case(text);
        if (!type.empty() && type != "normal" && type != "regular") return type;
    }
    return "";
}

/// Our block lists the arcs that the drawn one stands for.
void read_own_arcs(NetImport& net, const Site& site, XmlNode block, const PnmlArcEnds& ends) {
    for (const XmlNode field : block) {
        if (tag_of(field).empty()) continue;
        const auto* kind = std::ranges::find(kArcKeys, tag_of(field));
        if (kind == kArcKeys.end()) {
            net.fail(site, fmt::format("has the unknown element <{}> in its tokenrace block",
                                       shortened(tag_of(field))));
        }
        const std::string_view text = label_text(field);
        net.add_arc(ends.transition, static_cast<ArcKind>(kind - kArcKeys.begin()), ends.place,
                    parse_number(text) ? net.count(site, "weight", text)
                                       : Quantity{0, net.own_expression(site, "weight", text)});
    }
}

Tokens weight_at(const std::vector<Arc>& sorted, PlaceId place) {
    const auto found = std::ranges::lower_bound(sorted, place, {}, &Arc::place);
    return found != sorted.end() && found->place == place ? found->weight : 0;
}

/// " + (weight)" or " - (weight)" for each variable arc of the transition, by place.
std::map<PlaceId, std::string> variable_changes(const Transition& transition) {
    std::map<PlaceId, std::string> changes;
    for (const auto& [p, weight] : transition.expressions.inputs)
        changes[p] += fmt::format(" - ({})", weight);
    for (const auto& [p, weight] : transition.expressions.outputs)
        changes[p] += fmt::format(" + ({})", weight);
    return changes;
}

}  // namespace

Quantity read_pnml_count(NetImport& net, const Site& site, std::string_view what, XmlNode label,
                         Tokens fallback) {
    for (const XmlNode part : label) {
        const std::string_view tag = tag_of(part);
        if (tag.empty() || tag == "text" || tag == "value" || tag == "graphics" || tag == "toolspecific")
            continue;
        net.refuse(site, fmt::format("<{}> in its {}", shortened(tag), what));
    }
    const std::string_view text = label_text(label);
    if (text.empty()) return {static_cast<double>(fallback)};
    const std::vector<std::string_view> items = list_items(text);
    if (items.size() == 1 || parse_number(items[0])) return net.count(site, what, text);
    if (items.size() % 2 != 0)
        net.fail(site, fmt::format("has the unreadable {} '{}'", what, shortened(text)));
    Quantity result;
    for (std::size_t i = 0; i < items.size(); i += 2) {
        Quantity tokens = items[i + 1].empty() ? Quantity{} : net.count(site, what, items[i + 1]);
        if (tokens.is_zero()) continue;
        if (const std::string_view colour = net.scope().only_colour(items[i]); colour != items[i]) {
            net.refuse(site,
                       fmt::format("colours ('{}' beside '{}')", shortened(items[i]), shortened(colour)));
        }
        result = std::move(tokens);
    }
    return result;
}

void read_pnml_arc(NetImport& net, const Site& site, XmlNode arc, const PnmlArcEnds& ends) {
    if (const XmlNode block = tool_block(arc, kPnmlTool)) return read_own_arcs(net, site, block, ends);
    const std::string type = arc_type(arc);
    if (type == "timed" || type == "transport") net.refuse(site, "a condition on token ages");
    Quantity weight = read_pnml_count(net, site, "weight", arc.child("inscription"), 1);
    const auto add = [&](ArcKind kind) { net.add_arc(ends.transition, kind, ends.place, weight); };

    if (type.empty()) {
        add(ends.to_place ? ArcKind::output : ArcKind::input);
        // In PIPE an empty place enables nothing, even when its arc asks for no token.
        if (!ends.to_place && !weight.expression.empty())
            net.add_guard(ends.transition, net.tokens_of(ends.place) + " > 0");
    } else if (type.starts_with("inhibit") ||
               type == "tapninhibitor") {  // Yasper draws it from the transition
        if (weight.is_zero()) {
            net.warn(site, "is an inhibitor arc of weight 0. It is read as 1, as in PIPE 5");
            weight.number = 1;
        }
        add(ArcKind::inhibitor);
    } else if (type == "read" || type == "test") {
        add(ArcKind::read);
    } else if (type == "biflow") {
        add(ArcKind::input);
        add(ArcKind::output);
    } else if (type == "reset") {
        net.add_reset(ends.transition, ends.place);
    } else {
        net.refuse(site, fmt::format("the type '{}'", shortened(type)));
    }
    if (const std::string_view chance = label_text(tool_block(arc, "WoPeD").child("probability"));
        !chance.empty()) {
        const auto probability = parse_number(chance);
        if (!probability || *probability < 0)
            net.fail(site, fmt::format("has the probability '{}'", shortened(chance)));
        net.transition(ends.transition).weight *= *probability;
    }
}

void enforce_capacities(NetImport& net) {
    const std::vector<Tokens>& capacities = net.scope().capacities();
    std::size_t& added = net.loaded().capacity_arcs;
    for (TransitionId t = 0; t < net.model().transitions.size(); ++t) {
        Transition& transition = net.transition(t);
        const Transition drawn = transition;
        const auto gain_of = [&](PlaceId p) {
            return weight_at(drawn.outputs, p) - weight_at(drawn.inputs, p);
        };
        const auto variable = variable_changes(drawn);
        for (const auto& [place, change] : variable) {
            if (capacities[place] == 0) continue;
            net.add_guard(t, fmt::format("{}{} <= {}", net.tokens_of(place), change,
                                         std::int64_t{capacities[place]} - gain_of(place)));
        }
        for (const Arc& output : drawn.outputs) {
            const PlaceId place = output.place;
            const Tokens gain = gain_of(place);
            if (capacities[place] == 0 || gain <= 0 || variable.contains(place)) continue;
            transition.inhibitors.push_back({place, std::max(capacities[place] - gain + 1, 1)});
            added += weight_at(drawn.inhibitors, place) == 0 ? 1 : 0;
            if (gain <= capacities[place]) continue;
            transition.reads.push_back({place, 1});  // with the inhibitor arc: never
            added += weight_at(drawn.reads, place) == 0 ? 1 : 0;
        }
    }
}

}  // namespace tokenrace::core
