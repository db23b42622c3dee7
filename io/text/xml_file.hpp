// An XML document within the limits, with a line for each element.
#pragma once

#include <cstdint>
#include <pugixml.hpp>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"

namespace tokenrace::core {

using XmlNode = pugi::xml_node;

[[nodiscard]] bool is_xml(const Source& source);

/// Tags lose their namespace prefix, and text that a comment or CDATA cuts up is one node.
/// Nothing is fetched, and a file that declares an entity is refused.
class XmlFile {
public:
    /// Throws InputError on bad syntax and past the limit on nesting.
    explicit XmlFile(const Source& source);

    [[nodiscard]] XmlNode root() const { return document_.document_element(); }
    [[nodiscard]] const Source& source() const { return *source_; }
    /// O(log lines).
    [[nodiscard]] std::size_t line(XmlNode node) const { return line_at(node.offset_debug()); }
    [[noreturn]] void fail(XmlNode where, std::string_view message) const;

private:
    [[nodiscard]] std::size_t line_at(std::ptrdiff_t offset) const;
    void tidy_elements(XmlNode parent, int depth, bool is_split) const;

    const Source* source_;
    std::vector<std::uint32_t> line_ends_;
    pugi::xml_document document_;
};

/// Empty for text.
[[nodiscard]] inline std::string_view tag_of(XmlNode node) {
    return node.name();
}

/// Trimmed; `fallback` when it is absent or blank.
[[nodiscard]] std::string_view attribute_of(XmlNode node, const char* name, std::string_view fallback = "");

}  // namespace tokenrace::core
