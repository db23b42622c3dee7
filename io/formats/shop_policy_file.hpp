// The file in which the tuned controller keeps a shop's policy. docs/tuning.md describes it.
#pragma once

#include "io/text/source.hpp"
#include "sim/tuning/tuned_policy.hpp"

namespace tokenrace::core {

struct StoredShopPolicy {
    std::shared_ptr<const ShopTraits> traits;  ///< Under the objective that it was fitted to.
    TunedPolicy policy;
    std::string shop;         ///< The identity of the shop that it was fitted to.
    std::size_t unknown = 0;  ///< Operations that the file did not have, and whose standing was guessed.
};

[[nodiscard]] std::string shop_policy_text(const StoredShopPolicy& stored);

/// Goes by names, so `plant` may have other times, resources and orders. Throws InputError, also when the
/// policy knows less than half of its operations.
[[nodiscard]] StoredShopPolicy read_shop_policy(const Source& source,
                                                const std::shared_ptr<const ShopPlant>& plant);

}  // namespace tokenrace::core
