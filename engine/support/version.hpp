#pragma once

#include <string_view>

namespace tokenrace::core {

[[nodiscard]] std::string_view version();

}  // namespace tokenrace::core
