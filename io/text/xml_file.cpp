#include "io/text/xml_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/support/limits.hpp"
#include "io/text/strings.hpp"
#include "io/text/xml_tags.hpp"

namespace tokenrace::core {
namespace {

constexpr unsigned kXmlOptions = pugi::parse_default | pugi::parse_doctype;

bool is_xml_text(XmlNode node) {
    return node.type() == pugi::node_pcdata || node.type() == pugi::node_cdata;
}

/// Makes one node of each run of text that comments or CDATA cut up, and drops the blanks between elements.
void join_text(XmlNode parent) {
    for (XmlNode node = parent.first_child(), next; node; node = next) {
        next = node.next_sibling();
        if (!is_xml_text(node)) continue;
        if (is_xml_text(next)) {
            std::string text = node.value();
            for (; is_xml_text(next); next = node.next_sibling()) {
                text += next.value();
                parent.remove_child(next);
            }
            node.set_value(text.c_str());
        }
        if ((next || node.previous_sibling()) && trimmed(node.value()).empty()) parent.remove_child(node);
    }
}

}  // namespace

bool is_xml(const Source& source) {
    return trimmed(source.text).starts_with('<');
}

XmlFile::XmlFile(const Source& source) : source_(&source) {
    const std::string& text = source.text;
    const bool is_split = check_xml_tags(source).splits_text;
    const unsigned blanks = is_split ? pugi::parse_ws_pcdata : pugi::parse_ws_pcdata_single;
    const auto result =
        document_.load_buffer(text.data(), text.size(), kXmlOptions | blanks, pugi::encoding_utf8);
    if (!result) {
        source.fail(source.line_at(result.offset), "not valid XML: " + lower_case(result.description()));
    }
    for (std::size_t at = text.find('\n'); at != std::string::npos; at = text.find('\n', at + 1)) {
        line_ends_.push_back(static_cast<std::uint32_t>(at));
    }
    for (const XmlNode node : document_) {
        if (node.type() == pugi::node_element && node != root())
            fail(node, "not valid XML: a second root element");
        if (node.type() == pugi::node_doctype &&
            std::string_view(node.value()).find("<!ENTITY") != std::string::npos) {
            fail(node, "the file declares an XML entity, and entities are never expanded or fetched");
        }
    }
    tidy_elements(document_, 1, is_split);
}

std::size_t XmlFile::line_at(std::ptrdiff_t offset) const {
    if (offset < 0) return 0;
    return 1 +
           (std::ranges::lower_bound(line_ends_, static_cast<std::uint32_t>(offset)) - line_ends_.begin());
}

void XmlFile::fail(XmlNode where, std::string_view message) const {
    source_->fail(line(where), message);
}

void XmlFile::tidy_elements(XmlNode parent, int depth, bool is_split) const {
    if (is_split) join_text(parent);
    for (XmlNode node : parent) {
        if (node.type() != pugi::node_element) continue;
        if (depth > kMaxNesting) {
            fail(node, fmt::format("the file is past the limit of {} levels of nesting", kMaxNesting));
        }
        if (const std::size_t colon = tag_of(node).rfind(':'); colon != std::string_view::npos) {
            node.set_name(std::string(tag_of(node).substr(colon + 1)).c_str());
        }
        tidy_elements(node, depth + 1, is_split);
    }
}

std::string_view attribute_of(XmlNode node, const char* name, std::string_view fallback) {
    const std::string_view value = trimmed(node.attribute(name).value());
    return value.empty() ? fallback : value;
}

}  // namespace tokenrace::core
