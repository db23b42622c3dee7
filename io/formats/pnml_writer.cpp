// An ISO place/transition net, with the labels that pm4py, ProM and PIPE add to it. What they cannot say is
// in blocks of our own.
#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "io/formats/model_writers.hpp"
#include "io/formats/pnml_parts.hpp"
#include "io/formats/written_fields.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

XmlNode add_element(XmlNode parent, const char* tag, std::initializer_list<WrittenField> attributes = {}) {
    XmlNode element = parent.append_child(tag);
    for (const WrittenField& field : attributes)
        element.append_attribute(field.key).set_value(field.value.c_str());
    return element;
}

void set_label(XmlNode label, const std::string& text) {
    label.append_child("text").text().set(text.c_str());
}

/// Version 2 marks expressions and the blocks of arcs, which a reader of version 1 would pass over.
XmlNode add_own_block(XmlNode parent, bool is_version_2 = false) {
    return add_element(parent, "toolspecific", {{"tool", kPnmlTool}, {"version", is_version_2 ? "2" : "1"}});
}

void add_terms(XmlNode list, const std::vector<Arc>& terms) {
    for (const auto& [place, weight] : terms) {
        set_label(add_element(list, "place", {{"idref", fmt::format("p{}", place)}}), fmt::to_string(weight));
    }
}

bool empties_place(const VariableArc& input, const Model& model) {
    return input.weight == "#" + quoted_name(model.places[input.place].name);
}

/// Writes the arcs of one transition after another.
class PnmlArcWriter {
public:
    PnmlArcWriter(XmlNode page, const Model& model) : page_(page), model_(&model) {}

    void write(TransitionId t) {
        t_ = t;
        const Transition& transition = model_->transitions[t];
        const Expressions& variable = transition.expressions;
        std::map<PlaceId, Flow> flows;
        for (const auto& [p, weight] : transition.inputs) flows[p].taken += weight;
        for (const auto& [p, weight] : transition.outputs) flows[p].given += weight;
        for (const auto& [p, weight] : transition.reads)
            flows[p].read = std::max<std::int64_t>(flows[p].read, weight);
        for (const VariableArc& arc : variable.inputs) {
            const bool empties = empties_place(arc, *model_);
            flows[arc.place].is_emptied = empties;
            write_variable(arc, ArcKind::input, empties ? "reset" : "");
        }
        for (const auto& [p, flow] : flows) write_flow(p, flow);
        for (const auto& [p, weight] : transition.inhibitors) add(p, false, weight, "inhibitor");
        for (const VariableArc& arc : variable.outputs) write_variable(arc, ArcKind::output, "");
        for (const VariableArc& arc : variable.reads) write_variable(arc, ArcKind::read, "read");
        for (const VariableArc& arc : variable.inhibitors)
            write_variable(arc, ArcKind::inhibitor, "inhibitor");
    }

private:
    /// The fixed arcs between the transition and one place.
    struct Flow {
        std::int64_t taken = 0, given = 0, read = 0;
        bool is_emptied = false;
    };

    /// PIPE reads <type>, and pm4py and ProM read <arctype>.
    XmlNode add(PlaceId p, bool to_place, std::int64_t weight, const std::string& type = "") {
        std::array ends{fmt::format("p{}", p), fmt::format("t{}", t_)};
        if (to_place) std::swap(ends[0], ends[1]);
        XmlNode arc = add_element(
            page_, "arc", {{"id", fmt::format("a{}", count_++)}, {"source", ends[0]}, {"target", ends[1]}});
        if (weight != 1) set_label(arc.append_child("inscription"), fmt::to_string(weight));
        if (!type.empty()) {
            add_element(arc, "type", {{"value", type}});
            set_label(arc.append_child("arctype"), type);
        }
        return arc;
    }

    static void state(XmlNode block, ArcKind kind, const std::string& weight) {
        block.append_child(kArcKeys.at(static_cast<std::size_t>(kind)).data()).text().set(weight.c_str());
    }

    void write_variable(const VariableArc& arc, ArcKind kind, const std::string& type) {
        state(add_own_block(add(arc.place, kind == ArcKind::output, 1, type), true), kind, arc.weight);
    }

    /// Few tools know read arcs, so the tokens that are only read are drawn as taken and given back.
    void write_flow(PlaceId p, const Flow& flow) {
        const std::int64_t needed = std::max(flow.taken, flow.read);
        const std::int64_t returned = flow.is_emptied ? 0 : needed - flow.taken;
        const XmlNode input = needed > 0 ? add(p, false, needed) : XmlNode();
        if (flow.read > 0) {
            const XmlNode block = add_own_block(input, true);
            if (flow.taken > 0) state(block, ArcKind::input, fmt::to_string(flow.taken));
            state(block, ArcKind::read, fmt::to_string(flow.read));
        }
        const XmlNode output = flow.given + returned > 0 ? add(p, true, flow.given + returned) : XmlNode();
        if (returned > 0) state(add_own_block(output, true), ArcKind::output, fmt::to_string(flow.given));
    }

    XmlNode page_;
    const Model* model_;
    TransitionId t_ = 0;
    std::size_t count_ = 0;
};

}  // namespace

std::vector<std::string> pnml_caveats(const Model& model) {
    std::vector<std::string> caveats;
    const auto add_if = [&](const auto& applies, std::string_view sentence) {
        const auto found = std::ranges::find_if(model.transitions, applies);
        if (found != model.transitions.end())
            caveats.push_back(fmt::format(fmt::runtime(sentence), shortened(found->name)));
    };
    const auto is_reset = [&](const VariableArc& input) { return empties_place(input, model); };
    add_if(
        [&](const Transition& t) {
            return !t.inhibitors.empty() || std::ranges::any_of(t.expressions.inputs, is_reset);
        },
        "inhibitor and reset arcs, as at '{}', are an extension of PNML. Check that the other tool knows "
        "them");
    add_if(
        [](const Transition& t) {
            return std::ranges::any_of(t.inhibitors, [](const Arc& arc) { return arc.weight > 1; });
        },
        "pm4py ignores the weight of an inhibitor arc, as at '{}', and blocks at one token");
    add_if([](const Transition& t) { return !t.expressions.guard.empty(); },
           "other tools do not see guards, such as that of '{}'");
    add_if(
        [&](const Transition& t) {
            const Expressions& arcs = t.expressions;
            return !std::ranges::all_of(arcs.inputs, is_reset) || !arcs.outputs.empty() ||
                   !arcs.reads.empty() || !arcs.inhibitors.empty();
        },
        "other tools give weight 1 to an arc whose weight reads the marking, as at '{}'");
    return caveats;
}

std::string write_pnml(const Model& model) {
    pugi::xml_document document;
    XmlNode root =
        add_element(document, "pnml", {{"xmlns", "http://www.pnml.org/version-2009/grammar/pnml"}});
    XmlNode net =
        add_element(root, "net", {{"id", "net"}, {"type", "http://www.pnml.org/version-2009/grammar/ptnet"}});
    set_label(net.append_child("name"), model.name);
    XmlNode page = add_element(net, "page", {{"id", "page"}});
    for (PlaceId p = 0; p < model.places.size(); ++p) {
        XmlNode place = add_element(page, "place", {{"id", fmt::format("p{}", p)}});
        set_label(place.append_child("name"), model.places[p].name);
        if (model.places[p].tokens > 0)
            set_label(place.append_child("initialMarking"), fmt::to_string(model.places[p].tokens));
    }
    for (TransitionId t = 0; t < model.transitions.size(); ++t) {
        XmlNode transition = add_element(page, "transition", {{"id", fmt::format("t{}", t)}});
        set_label(transition.append_child("name"), model.transitions[t].name);
        const std::vector<WrittenField> fields = written_fields(model.transitions[t]);
        XmlNode block =
            fields.empty() ? XmlNode() : add_own_block(transition, !model.transitions[t].expressions.empty());
        for (const WrittenField& field : fields)
            block.append_child(field.key).text().set(field.value.c_str());
    }
    PnmlArcWriter arcs(page, model);
    for (TransitionId t = 0; t < model.transitions.size(); ++t) arcs.write(t);
    if (model.goal.kind == Goal::Kind::exactly) {
        add_terms(net.append_child("finalmarkings").append_child("marking"), model.goal.tokens);
    }

    const XmlNode block = add_own_block(net);
    if (model.goal.kind != Goal::Kind::none) {
        add_terms(add_element(block, "goal", {{"kind", goal_word(model.goal.kind)}}), model.goal.tokens);
    }
    for (const auto& [terms, relation, bound] : model.constraints) {
        const char* kind = std::array{"at_most", "at_least", "equal"}.at(static_cast<std::size_t>(relation));
        add_terms(add_element(block, "constraint", {{"kind", kind}, {"bound", fmt::to_string(bound)}}),
                  terms);
    }
    std::ostringstream out;
    out << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
    document.save(out, "  ", pugi::format_default | pugi::format_no_declaration, pugi::encoding_utf8);
    return std::move(out).str();
}

}  // namespace tokenrace::core
