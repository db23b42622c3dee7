#pragma once

#include "engine/net/quantities.hpp"
#include "sim/measure/shop_watch.hpp"

namespace tokenrace::core {

/// The signals are those of `ShopSignals`, then `expressions` over them.
[[nodiscard]] GaugedPlant gauged_shop(std::shared_ptr<const ShopPlant> plant, ShopPolicyFactory policies,
                                      const ShopRunOptions& options, std::vector<Expression> expressions);

struct ShopPassage {
    std::shared_ptr<const ShopPlant> plant;
    ShopPolicyFactory policies;
    ShopRunOptions options;
    std::uint64_t seed = 1;
    Arrival arrival;  ///< Its conditions read the shop's signals, at the end of each instant.
    Time by = kNever;
    std::optional<std::string> event;  ///< As for `passage_sample`.
};

[[nodiscard]] SamplerFactory shop_passage_samplers(ShopPassage passage);

}  // namespace tokenrace::core
