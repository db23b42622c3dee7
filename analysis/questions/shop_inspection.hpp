// `inspect` on a shop.
#pragma once

#include "io/plant/problem.hpp"
#include "tokenrace/inspect.hpp"

namespace tokenrace::core {

/// A shop is taken with its net if that can hold it. Throws InputError if it cannot, and `options` ask about
/// it.
[[nodiscard]] Problem inspected_problem(const Plant& plant, const InspectOptions& options,
                                        const Listener& listener);

/// A lower bound on the markings of the shop's net: with buffers, each order can be anywhere on its route.
[[nodiscard]] double least_markings(const Shop& shop);

/// Throws NoAnswer, naming them, when orders cannot be made.
[[nodiscard]] ShopLoad shop_load(const std::shared_ptr<const Shop>& shop);

}  // namespace tokenrace::core
