#include "io/text/xml_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/support/limits.hpp"
#include "io/text/strings.hpp"

namespace tokenrace::core {
namespace {

constexpr unsigned kXmlOptions = pugi::parse_default | pugi::parse_doctype | pugi::parse_ws_pcdata_single;

}  // namespace

bool is_xml(const Source& source) {
    return trimmed(source.text).starts_with('<');
}

XmlFile::XmlFile(const Source& source) : source_(&source) {
    const std::string& text = source.text;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] == '\n') line_ends_.push_back(static_cast<std::uint32_t>(i));
    }
    const auto result = document_.load_buffer(text.data(), text.size(), kXmlOptions, pugi::encoding_utf8);
    if (!result) fail_to_parse(result);
    for (const XmlNode node : document_) {
        if (node.type() == pugi::node_element && node != root())
            fail(node, "not valid XML: a second root element");
        if (node.type() == pugi::node_doctype &&
            std::string_view(node.value()).find("<!ENTITY") != std::string::npos) {
            fail(node, "the file declares an XML entity, and entities are never expanded or fetched");
        }
    }
    check_elements(document_, 1);
}

std::size_t XmlFile::line_at(std::ptrdiff_t offset) const {
    if (offset < 0) return 0;
    return 1 +
           (std::ranges::lower_bound(line_ends_, static_cast<std::uint32_t>(offset)) - line_ends_.begin());
}

void XmlFile::fail(XmlNode where, std::string_view message) const {
    source_->fail(line(where), message);
}

void XmlFile::fail_to_parse(const pugi::xml_parse_result& result) {
    const std::string& text = source_->text;
    const auto offset = static_cast<std::size_t>(result.offset);
    if (result.status == pugi::status_end_element_mismatch) {
        // A failed parse keeps its tree, so an element put at the fault lands inside the one that is open.
        const bool at_end_tag = offset >= 2 && text.compare(offset - 2, 2, "</") == 0;
        const std::string probed = text.substr(0, at_end_tag ? offset - 2 : text.size()) + "<probe/>";
        document_.load_buffer(probed.data(), probed.size(), kXmlOptions, pugi::encoding_utf8);
        XmlNode last = document_;
        while (last.last_child()) last = last.last_child();
        if (tag_of(last) == "probe" && last.parent() != document_) {
            fail(last.parent(),
                 fmt::format("not valid XML: <{}> is not closed before {}", shortened(tag_of(last.parent())),
                             at_end_tag ? fmt::format("the end tag on line {}", line_at(result.offset))
                                        : "the end of the file"));
        }
    }
    source_->fail(line_at(result.offset), "not valid XML: " + lower_case(result.description()));
}

void XmlFile::check_elements(XmlNode parent, int depth) const {
    for (XmlNode node : parent) {
        if (node.type() != pugi::node_element) continue;
        if (depth > kMaxNesting) {
            fail(node, fmt::format("the file is past the limit of {} levels of nesting", kMaxNesting));
        }
        if (const std::size_t colon = tag_of(node).rfind(':'); colon != std::string_view::npos) {
            node.set_name(std::string(tag_of(node).substr(colon + 1)).c_str());
        }
        check_elements(node, depth + 1);
    }
}

std::string_view attribute_of(XmlNode node, const char* name, std::string_view fallback) {
    const std::string_view value = trimmed(node.attribute(name).value());
    return value.empty() ? fallback : value;
}

}  // namespace tokenrace::core
