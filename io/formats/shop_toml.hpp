#pragma once

#include "io/formats/loaded_model.hpp"

namespace tokenrace::core {

class TomlFile;

[[nodiscard]] bool is_shop_toml(const TomlFile& file);
[[nodiscard]] LoadedModel read_shop_toml(const TomlFile& file, const Parameters& overrides);

}  // namespace tokenrace::core
