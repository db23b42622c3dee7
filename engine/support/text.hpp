// The operations on UTF-8 text that the engine's own messages need.
#pragma once

#include <string>
#include <string_view>

namespace tokenrace::core {

/// Changes ASCII letters only.
[[nodiscard]] std::string lower_case(std::string_view text);
/// A control character other than a tab or a line feed. XML cannot hold one.
[[nodiscard]] constexpr bool is_unprintable(char letter) {
    return static_cast<unsigned char>(letter) < ' ' && letter != '\t' && letter != '\n';
}
/// Cut to about 60 bytes, for a message.
[[nodiscard]] std::string shortened(std::string_view text);

}  // namespace tokenrace::core
