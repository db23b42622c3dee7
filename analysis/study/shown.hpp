// What a study's `show` stands for in a result: a key, or arithmetic over keys.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "engine/expression/expression.hpp"
#include "io/output/json.hpp"

namespace tokenrace::core {

struct ShownValue {
    Json value;  ///< Null when the result has the key and no value for it.
    std::optional<std::array<double, 2>> interval;
};

/// Null when there is none. A name may itself hold dots. An item of a list goes by its index or by its
/// `name`.
[[nodiscard]] const Json* at_dotted(const Json& json, std::string_view key);

/// The figure under `key`; for a list, its length. A measure, a resource or a parameter needs only its name.
/// Nothing for a missing key or a table of figures.
[[nodiscard]] std::optional<ShownValue> figure_at(const Json& result, std::string_view key);

/// Variable number i is `keys[i]`.
struct ShowFormula {
    Expression expression;
    std::vector<std::string> keys;
};

/// Throws InputError with the first key that is not known, or with what is wrong with the arithmetic.
/// `result`, of `command`, is only for suggestions.
[[nodiscard]] ShowFormula parse_show(const std::string& show,
                                     const std::function<bool(std::string_view)>& is_known,
                                     std::string_view command, const Json& result);

/// The interval of a formula adds up what each key's interval can do, so it holds however they are
/// correlated. Throws as `parse_show`.
[[nodiscard]] ShownValue evaluate_show(const std::string& show, std::string_view command, const Json& result);

}  // namespace tokenrace::core
