// The user's own dispatching rule.
#pragma once

#include "engine/expression/expression.hpp"
#include "sim/shop/shop_policy.hpp"

namespace tokenrace::core {

/// Starts the way with the least value of `formula`, over the attributes that docs/shops.md lists. Throws
/// InputError when the formula is faulty and, perhaps in a run, when it has no value for some way.
[[nodiscard]] ShopPolicyFactory formula_policies(const CompiledShop& shop, std::string_view formula,
                                                 const Parameters& parameters = {});

}  // namespace tokenrace::core
