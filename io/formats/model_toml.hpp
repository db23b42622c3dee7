#pragma once

#include "io/formats/loaded_model.hpp"

namespace tokenrace::core {

class TomlFile;

[[nodiscard]] LoadedModel read_model_toml(const TomlFile& file, const Parameters& overrides);

}  // namespace tokenrace::core
