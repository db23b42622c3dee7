#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tokenrace::core {

/// " Did you mean 'robot'?" for the nearest of `known`, or "" when none is close.
[[nodiscard]] std::string if_misspelt(std::string_view word, const std::vector<std::string>& known);

/// The same; but when none is close, it lists a few `known` or names the nearest of many.
[[nodiscard]] std::string did_you_mean(std::string_view word, const std::vector<std::string>& known);

/// The `name` of each item, in order.
template <class Items>
[[nodiscard]] std::vector<std::string> names_of(const Items& items) {
    std::vector<std::string> names;
    names.reserve(items.size());
    for (const auto& item : items) names.emplace_back(item.name);
    return names;
}

}  // namespace tokenrace::core
