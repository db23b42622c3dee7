#pragma once

#include "io/formats/loaded_model.hpp"

namespace tokenrace::core {

class XmlFile;

/// A .PNPRO project of the GreatSPN editor.
[[nodiscard]] LoadedModel read_greatspn(const XmlFile& file, const Parameters& overrides);

}  // namespace tokenrace::core
