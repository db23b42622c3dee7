// The user's own dispatching rule.
#pragma once

#include "engine/expression/expression.hpp"
#include "sim/shop/shop_policy.hpp"
#include "tokenrace/controller.hpp"

namespace tokenrace::core {

/// Starts the way with the least value of `formula`, over the attributes that docs/shops.md lists. Throws
/// InputError when the formula is faulty and, perhaps in a run, when it has no value for some way.
[[nodiscard]] ShopPolicyFactory formula_policies(const CompiledShop& shop, std::string_view formula,
                                                 const Parameters& parameters = {});

/// Reads all that a formula can of a way that can start, by name, under any policy.
using AttributeReader = std::function<std::map<std::string, double>(const ShopRun& run, ShopIndex way)>;
[[nodiscard]] AttributeReader attribute_reader(const CompiledShop& shop);

/// The same as `formula_policies` for a function of those attributes.
[[nodiscard]] ShopPolicyFactory function_policies(const CompiledShop& shop, RuleFunction function);

}  // namespace tokenrace::core
