// Working hours such as "Mon-Fri 06:00-14:00".
#pragma once

#include <string_view>

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// Days, then hours. Either is a list between commas, of single days or ranges. Without days it is every day,
/// and without hours the whole day. Hours that end no later than they begin run into the next day.
/// Throws InputError with a phrase that follows "shift 'x' has".
[[nodiscard]] std::vector<ShopShift::Span> parse_shift_hours(std::string_view text);

}  // namespace tokenrace::core
