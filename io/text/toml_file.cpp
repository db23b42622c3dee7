#include "io/text/toml_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/support/spelling.hpp"
#include "engine/support/unpolled.hpp"
#include "io/text/strings.hpp"
#include "io/text/toml_limits.hpp"

namespace tokenrace::core {
namespace {

constexpr std::int64_t kTomlFormat = 1;

}  // namespace

TomlFile::TomlFile(const Source& source) : source_(&source) {
    const Unpolled parsing;
    check_toml_limits(source);
    try {
        root_ = toml::parse(source.text);
    } catch (const toml::parse_error& error) {
        const bool is_in_value = error.description().find("inline table") != std::string_view::npos ||
                                 error.description().find("key-value pair") != std::string_view::npos;
        source.fail(
            error.source().begin.line,
            fmt::format("not valid TOML. {}{}", error.description(),
                        is_in_value ? ". Names and arithmetic go in quotes, and { } stays on one line" : ""));
    }
    if (const toml::node* format = root_.get("format");
        format && format->value_exact<std::int64_t>() != kTomlFormat &&
        format->value_exact<std::string>() != std::to_string(kTomlFormat)) {
        fail(*format, fmt::format("this version of tokenrace reads format = {} only", kTomlFormat));
    }
}

void TomlFile::fail(const toml::node& where, std::string_view message) const {
    source_->fail(where.source().begin.line, message);
}

std::vector<TomlEntry> TomlFile::entries(const toml::table& table) {
    std::vector<std::pair<toml::source_position, TomlEntry>> placed;
    for (const auto& [key, value] : table) {
        placed.emplace_back(key.source().begin, TomlEntry{std::string(key.str()), &value});
    }
    std::ranges::sort(placed, [](const auto& a, const auto& b) { return a.first < b.first; });
    std::vector<TomlEntry> result;
    result.reserve(placed.size());
    for (auto& entry : placed) result.push_back(std::move(entry.second));
    return result;
}

void TomlFile::allow_keys(const toml::table& table, std::string_view owner,
                          std::initializer_list<std::string_view> keys) const {
    for (const auto& [key, value] : table) {
        if (std::ranges::find(keys, key.str()) != keys.end()) continue;
        fail(value, fmt::format("{} has the unknown key '{}'.{}", owner, key.str(),
                                did_you_mean(key.str(), {keys.begin(), keys.end()})));
    }
}

void TomlFile::check_name(const toml::node& where, const std::string& name) const {
    if (name.empty()) fail(where, "a name is empty");
    if (std::ranges::any_of(name, is_unprintable)) {
        fail(where, fmt::format("the name '{}' holds a control character", on_one_line(name)));
    }
}

const toml::table& TomlFile::table(const toml::node& node, std::string_view owner) const {
    if (!node.is_table()) fail(node, fmt::format("{} must be a table, such as {{ key = value }}", owner));
    return *node.as_table();
}

std::vector<const toml::node*> TomlFile::items(const toml::node& node) {
    if (!node.is_array()) return {&node};
    std::vector<const toml::node*> result;
    for (const toml::node& item : *node.as_array()) result.push_back(&item);
    return result;
}

const std::string& TomlFile::text(const toml::node& node, std::string_view owner) const {
    if (!node.is_string()) fail(node, fmt::format("{} something that is not text in quotes", owner));
    return node.as_string()->get();
}

bool TomlFile::boolean(const toml::node& node, std::string_view owner) const {
    if (!node.is_boolean()) fail(node, fmt::format("{} something that is neither true nor false", owner));
    return node.as_boolean()->get();
}

double TomlFile::number(const toml::node& node, std::string_view owner, const Parameters& parameters) const {
    if (node.is_integer()) return static_cast<double>(node.as_integer()->get());
    if (node.is_string())
        return at(node, owner, [&] { return evaluate(node.as_string()->get(), parameters); });
    if (!node.is_floating_point() || std::isnan(node.as_floating_point()->get())) {
        fail(node, fmt::format("{} something that is not a number", owner));
    }
    return node.as_floating_point()->get();
}

Tokens TomlFile::whole(const toml::node& node, std::string_view owner, const Parameters& parameters,
                       Tokens least) const {
    const double value = number(node, owner, parameters);
    return at(node, owner, [&] { return whole_tokens(value, least); });
}

Parameters TomlFile::parameters(const Parameters& overrides) const {
    Parameters result;
    const toml::node* node = root_.get("parameters");
    if (node == nullptr) return result;
    for (const auto& [name, value] : entries(table(*node, "'parameters'"))) {
        const double written = number(*value, fmt::format("parameter '{}' is", name), result);
        const auto overridden = overrides.find(name);
        result[name] = overridden == overrides.end() ? written : overridden->second;
    }
    return result;
}

}  // namespace tokenrace::core
