#include "io/formats/pnml_audit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

/// `list` has a space before and after each word.
bool is_listed(std::string_view word, std::string_view list) {
    for (std::size_t at = list.find(word); !word.empty() && at != std::string_view::npos;
         at = list.find(word, at + 1)) {
        if (at > 0 && list[at - 1] == ' ' && list.substr(at + word.size()).starts_with(' ')) return true;
    }
    return false;
}

/// The children that are read, or that only draw or describe.
std::string_view known_labels(std::string_view tag) {
    if (tag == "place") return " initialMarking marking finalMarking capacity type ";
    if (tag == "transition") return " rate timed infiniteServer priority orientation delay type ";
    if (tag == "arc") return " inscription type arctype arcpath tagged ";
    return " page place transition arc referencePlace referenceTransition finalmarkings token tokenclass "
           "definition labels note stategroup declaration variables type ";
}

/// What a label stands for, when that is beyond us; else "".
std::string_view unmodelled_feature(XmlNode label) {
    const std::string_view tag = tag_of(label);
    if (is_listed(tag, " hlinitialMarking hlinscription ") || (tag == "type" && label.child("structure"))) {
        return "colours (a high-level label)";
    }
    if (is_listed(tag, " condition guard ") && lower_case(label_text(label)) != "true") return "a guard";
    if (is_listed(tag, " readVariable writeVariable ")) return "data variables";
    if (is_listed(tag, " inputArc outputArc transportArc inhibitorArc invariant ")) {
        return "token ages (a timed-arc net)";
    }
    if (tag == "net") return "a subprocess (a net inside a page)";
    if (is_listed(tag, " module instance ")) return "modules";
    return "";
}

void audit_tool_block(const Site& site, XmlNode block, NetImport& net) {
    const std::string_view tool = attribute_of(block, "tool");
    const auto is_on = [&](const char* label) { return label_text(block.child(label)) == "true"; };
    if (tool == kPnmlTool && !is_listed(attribute_of(block, "version"), " 1 2 ")) {
        net.fail(site, "has a tokenrace block of another version; this version of tokenrace reads 1 and 2");
    } else if (tool == "WoPeD") {
        if (is_on("subprocess")) net.refuse(site, "a WoPeD subprocess");
        if (block.child("transitionResource") || block.child("trigger")) {
            net.warn(site,
                     "has a WoPeD trigger or resource. These are left out: no transition waits for one");
        }
    } else if (tool == "Yasper") {
        if (is_on("tokenCaseSensitive")) {
            net.warn(site, "is case-sensitive in Yasper. Tokens of different cases are not told apart here");
        }
        if (block.child("roles").child("role")) net.warn(site, "has Yasper roles. These are left out");
    } else if (tool != kPnmlTool &&
               !is_listed(tool, " PIPE ProM StochasticPetriNet nupn GreatSPN-tags org.pnml.tool ")) {
        net.warn(site, fmt::format("has data of the tool '{}', which is not read", shortened(tool)));
    }
}

}  // namespace

void audit_pnml_element(const PnmlNet& pnml, XmlNode element, NetImport& net) {
    const std::string_view kind = tag_of(element);
    const Site site = pnml.site(element);
    if (const std::string_view guard = attribute_of(element, "guard", "true"); lower_case(guard) != "true") {
        net.refuse(site, fmt::format("a guard ({})", shortened(guard)));
    }
    std::vector<std::string_view> seen;
    for (const XmlNode label : element) {
        const std::string_view tag = tag_of(label);
        if (tag.empty() || is_listed(tag, " name graphics description label ")) continue;
        const auto here = [&] { return Site{pnml.file.line(label), site.owner}; };
        if (const std::string_view feature = unmodelled_feature(label); !feature.empty())
            net.refuse(here(), feature);
        if (tag == "toolspecific") {
            audit_tool_block(here(), label, net);
        } else if (!is_listed(tag, known_labels(kind))) {
            net.warn(here(), fmt::format("has the label <{}>, which is not read", shortened(tag)));
        } else if (kind != "net" && kind != "page" && tag != "arcpath") {
            if (std::ranges::find(seen, tag) != seen.end())
                net.fail(here(), fmt::format("has <{}> twice", tag));
            seen.push_back(tag);
        }
    }
    if (kind == "place" || kind == "transition") {
        const std::string type = lower_case(attribute_of(element, "type", label_text(element.child("type"))));
        if (!type.empty() && !is_listed(type, " and channel store normal ")) {
            net.refuse(site, fmt::format("the type '{}'", shortened(type)));
        }
    }
}

void refuse_timed_arcs(const PnmlNet& pnml, const std::vector<XmlNode>& arcs, const NetImport& net) {
    const auto place = std::ranges::find_if(pnml.places, [](XmlNode node) {
        return !node.attribute("initialMarking").empty() || !node.attribute("invariant").empty();
    });
    if (place == pnml.places.end()) return;
    for (const XmlNode arc : arcs) {
        const std::string_view interval = attribute_of(arc, "inscription");
        if (interval.find(',') != std::string_view::npos && !interval.starts_with("[0,inf)")) {
            net.refuse(pnml.site(arc), fmt::format("a condition on token ages ({})", shortened(interval)));
        }
    }
    net.fail(pnml.site(*place),
             "is in TAPAAL's own format for nets with token ages, which is not read. "
             "An untimed net can be exported from TAPAAL as PNML");
}

}  // namespace tokenrace::core
