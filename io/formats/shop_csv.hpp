#pragma once

#include "io/formats/loaded_model.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

[[nodiscard]] bool is_shop_csv(const Source& source);
[[nodiscard]] LoadedModel read_shop_csv(const Source& source, const Parameters& overrides);

}  // namespace tokenrace::core
