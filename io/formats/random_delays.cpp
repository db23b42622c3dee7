#include "io/formats/random_delays.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>
#include <set>

#include "engine/support/spelling.hpp"
#include "io/text/toml_file.hpp"

namespace tokenrace::core {

void draw_random_delays(const TomlFile& file, const Parameters& parameters, Model& model) {
    const toml::node* section = file.root().get("random_delays");
    if (section == nullptr) return;
    const toml::table& table = file.table(*section, "'random_delays'");
    file.allow_keys(table, "[random_delays]", {"seed", "from", "to", "except"});
    const auto whole = [&](std::string_view key, Tokens least) {
        const toml::node* value = table.get(key);
        if (value == nullptr) file.fail(table, fmt::format("[random_delays] needs '{}'", key));
        return file.whole(*value, fmt::format("'{}' is", key), parameters, least);
    };
    std::mt19937_64 generator(whole("seed", 0));
    const Tokens from = whole("from", 0);
    const std::uint64_t choices = whole("to", from) - from + std::uint64_t{1};

    const std::vector<std::string> names = names_of(model.transitions);
    std::set<std::string_view> drawn(names.begin(), names.end());
    if (const toml::node* except = table.get("except")) {
        for (const toml::node* item : TomlFile::items(*except)) {
            const std::string& name = file.text(*item, "'except' holds");
            if (drawn.erase(name) > 0 || std::ranges::find(names, name) != names.end()) continue;
            file.fail(*item, fmt::format("'except' names '{}', which is not a transition.{}", name,
                                         did_you_mean(name, names)));
        }
    }
    for (Transition& transition : model.transitions) {
        if (transition.timing.law != Law::delay || !drawn.contains(transition.name)) continue;
        transition.timing.parameters[0] = static_cast<double>(from + generator() % choices);
    }
}

}  // namespace tokenrace::core
