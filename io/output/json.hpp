#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace tokenrace::core {

using Json = nlohmann::ordered_json;

/// The `format` of every JSON object that the program writes.
inline constexpr int kResultFormat = 1;

/// Indented, with a final line end. Bytes that are not UTF-8 become U+FFFD.
[[nodiscard]] inline std::string json_text(const Json& json) {
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace tokenrace::core
