#pragma once

#include <string>

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// A fingerprint of all that a shop says, for one that came from no file.
[[nodiscard]] std::string shop_identity(const Shop& shop);

}  // namespace tokenrace::core
