#pragma once

#include "io/formats/loaded_model.hpp"

namespace tokenrace::core {

class TomlFile;

[[nodiscard]] bool is_random_fms(const TomlFile& file);
[[nodiscard]] LoadedModel read_random_fms(const TomlFile& file, const Parameters& overrides);

}  // namespace tokenrace::core
