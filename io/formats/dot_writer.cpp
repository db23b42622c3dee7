#include "io/formats/dot_writer.hpp"

#include <fmt/format.h>

#include <iterator>

#include "engine/net/law.hpp"

namespace tokenrace::core {
namespace {

/// Graphviz gives a meaning to backslashes and to HTML entities, even inside quotes.
std::string dot_string(std::string_view text) {
    std::string result = "\"";
    for (const char letter : text) {
        if (letter == '\n') {
            result += "\\n";
        } else if (letter == '&') {
            result += "&amp;";
        } else {
            if (letter == '"' || letter == '\\') result += '\\';
            result += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
        }
    }
    return result + '"';
}

std::string dot_label(const Transition& transition) {
    const double first = transition.timing.parameters[0];
    std::string label = transition.name;
    const Expressions& expressions = transition.expressions;
    if (!expressions.guard.empty()) label += "\nguard " + expressions.guard;
    if (!expressions.rate.empty()) {
        label += "\nrate " + expressions.rate;
    } else if (transition.timing.law == Law::exponential) {
        label += fmt::format("\nrate {:.6g}", first);
    } else if (transition.timing.law != Law::delay) {
        label += "\n" + describe(transition.timing);
    } else if (first > 0) {
        label += fmt::format("\ndelay {:.6g}", first);
    }
    if (transition.servers != kUnlimitedServers) label += fmt::format("\nservers {}", transition.servers);
    if (!expressions.weight.empty()) {
        label += "\nweight " + expressions.weight;
    } else if (transition.weight != 1) {
        label += fmt::format("\nweight {:.6g}", transition.weight);
    }
    if (transition.priority != 1) label += fmt::format("\npriority {}", transition.priority);
    return label;
}

}  // namespace

std::string write_dot(const Model& model) {
    std::string text = fmt::format("digraph {} {{\n", dot_string(model.name));
    text += "  rankdir=LR;\n  node [fontname=\"Helvetica\", fontsize=10];\n";
    text += "  edge [fontname=\"Helvetica\", fontsize=9, arrowsize=0.7];\n";
    const auto out = std::back_inserter(text);

    std::vector<bool> in_goal(model.places.size());
    for (const Arc& term : model.goal.tokens) in_goal[term.place] = true;
    for (PlaceId p = 0; p < model.places.size(); ++p) {
        const auto& [name, tokens] = model.places[p];
        fmt::format_to(out, "  p{0} [id=\"p{0}\", shape=ellipse, label={1}{2}];\n", p,
                       dot_string(tokens == 0 ? name : fmt::format("{}\n● {}", name, tokens)),
                       in_goal[p] ? ", peripheries=2" : "");
    }
    for (TransitionId t = 0; t < model.transitions.size(); ++t) {
        const Transition& transition = model.transitions[t];
        fmt::format_to(out, "  t{0} [id=\"t{0}\", shape=box, style=\"{1}\", fillcolor=\"{2}\", label={3}];\n",
                       t, transition.timing.law == Law::delay ? "filled" : "filled,dashed",
                       transition.timing.law == Law::delay ? "#dbe7f3" : "#fbe0d5",
                       dot_string(dot_label(transition)));
        const auto draw = [&](const std::vector<Arc>& fixed, const std::vector<VariableArc>& variable,
                              bool to_place, std::string_view head) {
            const auto draw_one = [&](PlaceId place, const std::string& weight) {
                text +=
                    to_place ? fmt::format("  t{} -> p{}", t, place) : fmt::format("  p{} -> t{}", place, t);
                fmt::format_to(out, " [arrowhead={}{}];\n", head,
                               weight == "1" ? "" : ", label=" + dot_string(weight));
            };
            for (const auto& [place, weight] : fixed) draw_one(place, fmt::to_string(weight));
            for (const auto& [place, weight] : variable) draw_one(place, weight);
        };
        const Expressions& expressions = transition.expressions;
        draw(transition.inputs, expressions.inputs, false, "normal");
        draw(transition.reads, expressions.reads, false, "dot");
        draw(transition.inhibitors, expressions.inhibitors, false, "odot");
        draw(transition.outputs, expressions.outputs, true, "normal");
    }
    return text + "}\n";
}

}  // namespace tokenrace::core
