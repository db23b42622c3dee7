// The numbers of a shop by name, as `--set` reaches them: "mill.buffer", "WO-1.due", "*.mttr".
#pragma once

#include <string_view>

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// `name` is OWNER.FIGURE, where * in OWNER stands for any text, or "buffers". An operation's OWNER is its
/// name, or JOB.OPERATION. A law keeps its shape, and gets `value` as its mean.
/// RESOURCE.shifts is a number of weekday shifts of 8 hours, up to 3. Returns false when nothing
/// has that name. Throws InputError for a value of the wrong kind; `check_shop` does the other checks.
bool set_shop_figure(Shop& shop, std::string_view name, double value);

/// `name` may hold *. Returns false when no resource has that name.
bool set_resource_shift(Shop& shop, std::string_view name, ShopIndex shift);

/// The shift of `hours` a day from 06:00, Monday to Friday. It is added to `shop` unless it is there.
ShopIndex weekday_shift(Shop& shop, double hours);

/// Every name that `set_shop_figure` knows without a *, apart from those of the form JOB.OPERATION.FIGURE.
[[nodiscard]] std::vector<std::string> shop_figure_names(const Shop& shop);

}  // namespace tokenrace::core
