#pragma once

#include "io/formats/loaded_model.hpp"

namespace tokenrace::core {

class XmlFile;

/// A place/transition net in ISO PNML, or in one of the dialects of docs/formats.md.
[[nodiscard]] LoadedModel read_pnml(const XmlFile& file, const Parameters& overrides);

}  // namespace tokenrace::core
