#pragma once

#include "io/formats/loaded_model.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

[[nodiscard]] bool is_tina(const Source& source);
/// The textual .net format of the TINA toolbox.
[[nodiscard]] LoadedModel read_tina(const Source& source);

}  // namespace tokenrace::core
