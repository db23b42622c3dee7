// The lists of a shop's run, which are linked through their items.
#pragma once

#include "sim/shop/shop_state.hpp"

namespace tokenrace::core {

template <class Item>
void append_to(ShopList& list, std::vector<Item>& items, ShopIndex Item::*next, ShopIndex added) {
    items[added].*next = kNoShopIndex;
    (list.first == kNoShopIndex ? list.first : items[list.last].*next) = added;
    list.last = added;
}

/// `removed` is in the list. It takes as long as `removed` is far from the front.
template <class Item>
void remove_from(ShopList& list, std::vector<Item>& items, ShopIndex Item::*next, ShopIndex removed) {
    ShopIndex before = kNoShopIndex;
    for (ShopIndex at = list.first; at != removed; at = items[at].*next) before = at;
    (before == kNoShopIndex ? list.first : items[before].*next) = items[removed].*next;
    if (list.last == removed) list.last = before;
}

}  // namespace tokenrace::core
