// A pass over an XML file's tags that builds no tree.
#pragma once

#include "io/text/source.hpp"

namespace tokenrace::core {

struct XmlTags {
    /// A comment, CDATA or a processing instruction may stand inside an element.
    bool splits_text = true;
};

/// Throws InputError for an element that is not closed or lies past the limit on nesting, and names its line.
/// Stops at any other fault, which the parser describes. O(file) time and O(nesting) memory, where the tree
/// of a broken file can take twenty times the file's size.
XmlTags check_xml_tags(const Source& source);

}  // namespace tokenrace::core
