#include "io/formats/pnml_parts.hpp"

#include <fmt/format.h>

#include "io/text/strings.hpp"

namespace tokenrace::core {

Site PnmlNet::site(XmlNode node) const {
    if (tag_of(node) == "arc") {
        return {file.line(node),
                fmt::format("the arc from '{}' to '{}'", shortened(attribute_of(node, "source")),
                            shortened(attribute_of(node, "target")))};
    }
    const std::string_view name = label_text(node.child("name"));
    const std::string shown = on_one_line(shortened(name.empty() ? attribute_of(node, "id") : name));
    return {file.line(node), shown.empty() ? fmt::format("the {}", tag_of(node))
                                           : fmt::format("{} '{}'", tag_of(node), shown)};
}

std::string_view label_text(XmlNode label) {
    for (const char* holder : {"text", "value"}) {
        if (const XmlNode child = label.child(holder)) return trimmed(child.child_value());
    }
    return attribute_of(label, "value", trimmed(label.child_value()));
}

XmlNode tool_block(XmlNode node, const char* tool) {
    return node.find_child_by_attribute("toolspecific", "tool", tool);
}

}  // namespace tokenrace::core
