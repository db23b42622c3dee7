// Routes such as "cut -> (turn | mill) -> (paint & label) -> pack".
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

using ShopNames = std::map<std::string, ShopIndex, std::less<>>;

/// Different operators need brackets between them. A name with one of ( ) | & -> in it goes in single quotes.
/// Throws InputError with a phrase that follows "the route of job 'x'".
[[nodiscard]] Route parse_route(std::string_view text, const ShopNames& operations);

/// " Did you mean 'mill'?", or "" when there are no names.
[[nodiscard]] std::string nearest_shop_name(std::string_view name, const ShopNames& names);

}  // namespace tokenrace::core
