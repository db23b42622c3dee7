// What the readers of a net's and a shop's policy have in common.
#pragma once

#include <span>

#include "io/output/json.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

inline constexpr int kPolicyFormat = 1;

/// Each check throws InputError, with the file and `where`.
class PolicyJson {
protected:
    explicit PolicyJson(const Source& source) : source_(source) {}

    [[noreturn]] void fail(const std::string& cause) const;
    /// An object of this `kind` and of a known format.
    [[nodiscard]] Json parsed(const std::string& kind) const;
    void allow_keys(const Json& object, std::span<const std::string_view> keys) const;
    void allow_keys(const Json& object, std::initializer_list<std::string_view> keys) const {
        allow_keys(object, std::span(keys.begin(), keys.end()));
    }
    [[nodiscard]] const Json& member(const Json& object, const char* key) const;
    [[nodiscard]] const Json& list(const Json& value, const char* what) const;
    [[nodiscard]] std::string name_at(const Json& object, const char* key) const;

    std::string where;  ///< Empty, or ends in ": ".

private:
    const Source& source_;
};

}  // namespace tokenrace::core
