#include "analysis/study/layers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

using SettingKind = Setting::Kind;

std::string value_in(const TomlFile& file, const toml::node& node, SettingKind kind,
                     const std::string& name) {
    const std::string owner = fmt::format("'{}' is", name);
    if (kind != SettingKind::option && kind != SettingKind::parameter) return file.text(node, owner);
    if (node.is_integer()) return std::to_string(node.as_integer()->get());
    if (kind == SettingKind::option && node.is_string()) return node.as_string()->get();
    if (kind == SettingKind::option && node.is_boolean()) return node.as_boolean()->get() ? "true" : "false";
    return fmt::format("{}", file.number(node, owner, {}));
}

std::vector<std::string> range_in(const TomlFile& file, const toml::table& range, const std::string& name) {
    const std::string owner = fmt::format("the range of '{}'", name);
    file.allow_keys(range, owner, {"from", "to", "step"});
    if (!range.contains("from") || !range.contains("to")) file.fail(range, owner + " needs 'from' and 'to'");
    const auto number = [&](const char* key) { return file.number(*range.get(key), owner + " has", {}); };
    const double from = number("from");
    const double step = range.contains("step") ? number("step") : 1;
    // The slack keeps the end of a range in decimal steps.
    const double steps = std::floor((number("to") - from) / step + 1e-9);
    if (!std::isfinite(from + step + steps) || steps < 0) {
        file.fail(range, owner + " never gets from 'from' to 'to' in such steps");
    }
    limit_requests(file, range, steps + 1);
    limit_bytes(file, range, static_cast<std::size_t>(steps) * name.size());
    std::vector<std::string> values;
    for (int i = 0; i <= static_cast<int>(steps); ++i) {
        const double value = from + i * step;
        values.push_back(i > 0 && std::abs(value) < 1e-9 * std::abs(step) ? "0"
                                                                          : fmt::format("{:.15g}", value));
    }
    return values;
}

SweptName swept_name(const TomlFile& file, SettingKind kind, const std::string& name,
                     const toml::node& node) {
    SweptName swept;
    if (node.is_table() && kind != SettingKind::model) {
        for (const std::string& value : range_in(file, *node.as_table(), name)) {
            swept.choices.push_back({kind, name, {value}, &node});
        }
        return swept;
    }
    const std::vector<const toml::node*> items = TomlFile::items(node);
    limit_bytes(file, node, items.size() * name.size());
    for (const toml::node* item : items) {
        swept.choices.push_back({kind, name, {value_in(file, *item, kind, name)}, item});
    }
    if (swept.choices.empty()) file.fail(node, fmt::format("'{}' has no values", name));
    return swept;
}

}  // namespace

std::string Setting::brief() const {
    if (kind == Kind::model) return std::filesystem::path(values.front()).stem().string();
    return fmt::format("{}", fmt::join(values, " "));
}

std::size_t Setting::bytes() const {
    std::size_t size = sizeof(Setting) + name.size();
    for (const std::string& value : values) size += sizeof(std::string) + value.size();
    return size;
}

Layer read_layer(const TomlFile& file, const toml::table& table) {
    Layer layer{"", {}, &table};
    const auto add = [&](SettingKind kind, const std::string& name, const toml::node& node) {
        Setting setting{kind, name, {}, &node};
        for (const toml::node* item :
             kind == SettingKind::option ? TomlFile::items(node) : std::vector{&node}) {
            setting.values.push_back(value_in(file, *item, kind, name));
        }
        layer.settings.push_back(std::move(setting));
    };
    for (const auto& [key, node] : TomlFile::entries(table)) {
        if (key == "label") layer.label = value_in(file, *node, SettingKind::option, key);
        if (key == "model") add(SettingKind::model, key, *node);
        if (key == "command") add(SettingKind::command, key, *node);
        if (key == "show" && !(node->is_array() && &table == &file.root()))
            add(SettingKind::show, key, *node);
        if (key != "options" && key != "set") continue;
        for (const auto& [name, value] : TomlFile::entries(file.table(*node, fmt::format("'{}'", key)))) {
            if (key == "set" && value->is_table()) {  // as TOML reads mill.count = 2
                for (const auto& [figure, number] : TomlFile::entries(*value->as_table()))
                    add(SettingKind::parameter, fmt::format("{}.{}", name, figure), *number);
                continue;
            }
            add(key == "set" ? SettingKind::parameter : SettingKind::option, name, *value);
        }
    }
    return layer;
}

std::vector<SweptName> read_sweep(const TomlFile& file, std::string_view key,
                                  const std::vector<const CommandSpec*>& commands) {
    std::vector<SweptName> names;
    const toml::node* sweep = file.root().get(key);
    if (sweep == nullptr) return names;
    double count = 1;
    const auto add = [&](SettingKind kind, const std::string& name, const toml::node& values) {
        names.push_back(swept_name(file, kind, name, values));
        limit_requests(file, values, count *= static_cast<double>(names.back().choices.size()));
    };
    for (const TomlEntry& entry : TomlFile::entries(file.table(*sweep, fmt::format("'{}'", key)))) {
        if (entry.name == "set" || entry.name == "options") {
            const SettingKind kind = entry.name == "set" ? SettingKind::parameter : SettingKind::option;
            for (const auto& [name, values] :
                 TomlFile::entries(file.table(*entry.value, "'" + entry.name + "'"))) {
                add(kind, name, *values);
            }
            continue;
        }
        if (const toml::table* inner = entry.value->as_table();
            inner != nullptr && !inner->empty() && !inner->contains("from") && !inner->contains("to")) {
            for (const auto& [figure, values] :
                 TomlFile::entries(*inner))  // as TOML reads mill.buffer = [1, 2]
                add(SettingKind::parameter, fmt::format("{}.{}", entry.name, figure), *values);
            continue;
        }
        const bool is_option = std::ranges::any_of(
            commands, [&](const CommandSpec* spec) { return spec->option(entry.name) != nullptr; });
        const SettingKind other = entry.name == "model" ? SettingKind::model : SettingKind::parameter;
        add(is_option ? SettingKind::option : other, entry.name, *entry.value);
        names.back().is_guessed_option = is_option;
    }
    std::ranges::stable_sort(names, [](const SweptName& a, const SweptName& b) {
        return a.choices.front().where->source().begin < b.choices.front().where->source().begin;
    });
    return names;
}

std::vector<Layer> combinations(const TomlFile& file, const std::vector<SweptName>& names) {
    std::size_t count = 1;
    std::size_t layer_bytes = 0;
    for (const SweptName& name : names) {
        count *= name.choices.size();
        layer_bytes += std::ranges::max_element(name.choices, {}, &Setting::bytes)->bytes();
        limit_bytes(file, *name.choices.front().where, count * layer_bytes);
    }
    std::vector<Layer> layers(count);
    std::size_t period = count;
    for (const SweptName& name : names) {
        period /= name.choices.size();
        for (std::size_t i = 0; i < count; ++i) {
            layers[i].settings.push_back(name.choices[i / period % name.choices.size()]);
        }
    }
    return layers;
}

void limit_bytes(const TomlFile& file, const toml::node& where, std::size_t bytes) {
    constexpr std::size_t kMostMegabytes = 256;
    if (bytes <= kMostMegabytes << 20) return;
    file.fail(where, fmt::format("with its sweeps written out, the study is past the limit of {} MB",
                                 kMostMegabytes));
}

void limit_requests(const TomlFile& file, const toml::node& where, double count) {
    if (count <= kMaxStudyRequests) return;
    file.fail(where,
              fmt::format("the study is past the limit of {}", count_text(kMaxStudyRequests, "computation")));
}

}  // namespace tokenrace::core
