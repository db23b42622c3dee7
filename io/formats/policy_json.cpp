#include "io/formats/policy_json.hpp"

#include <fmt/format.h>

#include "tokenrace/error.hpp"

namespace tokenrace::core {

void PolicyJson::fail(const std::string& cause) const {
    throw InputError(fmt::format("{}: {}{}", source_.name, where, cause));
}

Json PolicyJson::parsed(const std::string& kind) const {
    constexpr int kDeepest = 8;
    Json file;
    try {
        file = Json::parse(source_.text, [&](int depth, Json::parse_event_t, const Json&) {
            if (depth > kDeepest) fail("the file is nested too deeply to be a policy");
            return true;
        });
    } catch (const Json::exception& error) {
        const std::string_view cause = error.what();
        fail(fmt::format("not valid JSON: {}", cause.substr(cause.find(']') + 2)));
    }
    if (!file.is_object() || !file.contains("kind") || file["kind"] != kind)
        fail(fmt::format("this is not a policy for a {0}, which has \"kind\": \"{0}\"", kind));
    if (member(file, "format") != kPolicyFormat)
        fail(fmt::format("this version reads policies of format {} only", kPolicyFormat));
    return file;
}

void PolicyJson::allow_keys(const Json& object, std::span<const std::string_view> keys) const {
    if (!object.is_object()) fail(fmt::format("expected an object, and found {}", object.type_name()));
    for (const auto& item : object.items()) {
        if (std::ranges::find(keys, item.key()) == keys.end())
            fail(fmt::format("unknown key '{}'", item.key()));
    }
}

const Json& PolicyJson::member(const Json& object, const char* key) const {
    if (!object.contains(key)) fail(fmt::format("'{}' is missing", key));
    return object[key];
}

const Json& PolicyJson::list(const Json& value, const char* what) const {
    if (!value.is_array()) fail(fmt::format("{} must be a list", what));
    return value;
}

std::string PolicyJson::name_at(const Json& object, const char* key) const {
    if (!member(object, key).is_string()) fail(fmt::format("'{}' must be a name", key));
    return object[key];
}

}  // namespace tokenrace::core
