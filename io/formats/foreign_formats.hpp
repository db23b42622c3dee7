// Formats that tokenrace knows by sight and does not read.
#pragma once

#include "io/text/xml_file.hpp"

namespace tokenrace::core {

/// Throws InputError, which names the format if its root element is known.
[[noreturn]] void refuse_foreign_xml(const XmlFile& file);

/// Throws InputError, which names the format, if the text looks like one. For a file that could not be read:
/// the signs are too weak to be asked about first.
void refuse_if_foreign_text(const Source& source);

}  // namespace tokenrace::core
