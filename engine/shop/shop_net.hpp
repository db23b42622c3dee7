// The net that a shop becomes.
#pragma once

#include "engine/shop/layout.hpp"

namespace tokenrace::core {

struct ShopNet {
    Model model;
    ShopLayout layout;
};

/// Each operation is a start, which takes its resources, and a finish, which carries the duration. The net
/// has no self-loop, read arc or inhibitor arc. Throws InputError for a feature that it cannot hold, and when
/// it would pass a limit on size.
[[nodiscard]] ShopNet build_shop_net(Shop shop);

}  // namespace tokenrace::core
