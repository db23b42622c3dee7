// Which shops a net can hold.
#pragma once

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// The first feature of `shop` that its net cannot hold, such as "the set-up of operation 'cut'", or nothing.
/// Due dates and weights are none: they change no run of the net.
[[nodiscard]] std::optional<std::string> feature_beyond_net(const Shop& shop);

/// Such a shop in the terms that the net's builder reads: all work is in `duration`, needs are in the order
/// of the resources, and no route has an alternative on a resource that is gone.
/// Throws InputError for a feature beyond the net, and NoAnswer when a job cannot be made.
[[nodiscard]] Shop plain_shop(Shop shop);

}  // namespace tokenrace::core
