#include "io/plant/load.hpp"

#include <fmt/format.h>

#include "engine/net/check.hpp"
#include "engine/net/monitors.hpp"
#include "engine/shop/description.hpp"
#include "engine/support/unpolled.hpp"
#include "io/formats/load.hpp"
#include "io/formats/loaded_shop.hpp"
#include "io/formats/model_writers.hpp"
#include "io/plant/retime.hpp"
#include "io/plant/shift_option.hpp"
#include "io/plant/shop_identity.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

void replace_goal(LoadedModel& loaded, const LoadOptions& options) {
    if (options.goal.has_value() + options.goal_exactly.has_value() + options.goal_deadlock > 1) {
        throw InputError("give only one of --goal, --goal-exactly and --goal-deadlock");
    }
    if (options.goal_deadlock) loaded.model.goal = {Goal::Kind::deadlock, {}};
    const std::optional<std::string>& sum = options.goal ? options.goal : options.goal_exactly;
    if (!sum) return;
    try {
        loaded.model.goal = {options.goal ? Goal::Kind::at_least : Goal::Kind::exactly,
                             parse_sum(*sum, index_places(loaded.model), loaded.parameters)};
    } catch (const InputError& error) {
        throw InputError(
            fmt::format("--{} asks for {}", options.goal ? "goal" : "goal-exactly", error.what()));
    }
}

void supervise(LoadedModel& loaded) {
    if (loaded.model.constraints.empty())
        throw InputError("--supervise needs a model with a `require` constraint");
    for (const Monitor& monitor : add_monitors(loaded.model)) {
        if (monitor.enforced == monitor.asked) continue;
        loaded.warnings.push_back(
            fmt::format("uncontrollable transitions could break {}, so '{}' enforces the stricter {}",
                        monitor.asked, loaded.model.places[monitor.place].name, monitor.enforced));
    }
}

bool changes_net(const LoadOptions& options) {
    const std::array lists{&options.delay,        &options.rate,           &options.law,
                           &options.controllable, &options.uncontrollable, &options.servers};
    return options.goal || options.goal_exactly || options.goal_deadlock || options.supervise ||
           std::ranges::any_of(lists, [](const auto* texts) { return !texts->empty(); });
}

void replace_interrupted(LoadedModel& loaded, InterruptedWork interrupted) {
    if (!loaded.described_shop) throw InputError("--interrupted is for shops. For a net, see --memory");
    Shop shop = *loaded.described_shop;
    set_interrupted(shop, interrupted);
    loaded.described_shop = std::make_shared<const Shop>(std::move(shop));
}

/// Without the spaces that stand beside an operator, or at either end.
std::string without_spacing(std::string_view text) {
    const auto is_operator = [](char letter) {
        return std::string_view("=+*/(),").find(letter) != std::string_view::npos;
    };
    std::string tight;
    for (const char letter : trimmed(text)) {
        while (is_operator(letter) && tight.ends_with(' ')) tight.pop_back();
        if (letter != ' ' || !is_operator(tight.back())) tight += letter;
    }
    return tight;
}

std::string files_fingerprint(const std::vector<std::string>& files, Session& session) {
    std::string all;
    for (const std::string& file : files) all += session.fingerprint_of(file);
    return files.size() == 1 ? all : fingerprint(all);
}

}  // namespace

std::shared_ptr<LoadedModel> load_plant(const std::vector<std::string>& files, const LoadOptions& options,
                                        Session& session) {
    if (files.empty()) throw InputError("a plant needs a file");
    const Unpolled reading;
    std::vector<Source> sources;
    sources.reserve(files.size());
    for (const std::string& file : files) sources.push_back(session.source(file));
    auto loaded = std::make_shared<LoadedModel>(
        read_files(sources, options.sheets, {options.parameters.begin(), options.parameters.end()}));
    if (options.interrupted) replace_interrupted(*loaded, *options.interrupted);
    if (!options.shift.empty()) replace_shifts(*loaded, options.shift);
    try {
        loaded->is_net_changed = changes_net(options);
        if (loaded->is_net_changed) add_shop_net(*loaded);
    } catch (const InputError& error) {
        sources.front().fail(0, error.what());
    }
    if (options.untimed && loaded->as_drawn) loaded->model = *loaded->as_drawn;
    replace_goal(*loaded, options);
    retime(*loaded, options);
    if (options.supervise) supervise(*loaded);
    if (!loaded->timing_refusal.empty()) {
        if (!options.untimed) throw InputError(loaded->timing_refusal);
        loaded->warnings.push_back(loaded->timing_refusal);
    }
    loaded->file = files.front();
    loaded->fingerprint = files_fingerprint(files, session);
    return loaded;
}

std::shared_ptr<LoadedModel> load_defaults(const std::vector<std::string>& files, const LoadOptions& options,
                                           Session& session) {
    LoadOptions plain = options;
    plain.parameters.clear();
    try {
        return load_plant(files, plain, session);
    } catch (const InputError&) {
        auto loaded = load_plant(files, options, session);
        loaded->parameters.clear();
        return loaded;
    }
}

std::string plant_identity(const std::vector<std::string>& files, LoadOptions options,
                           const Parameters& defaults, Session& session) {
    // A parameter that is set to the file's own value changes nothing, unless it depends on another.
    LoadOptions fewer = options;
    std::erase_if(fewer.parameters, [&](const auto& set) {
        return defaults.contains(set.first) && defaults.at(set.first) == set.second;
    });
    if (fewer.parameters.size() < options.parameters.size() &&
        (fewer.parameters.empty() ||
         load_plant(files, fewer, session)->parameters == load_plant(files, options, session)->parameters)) {
        options = fewer;
    }
    std::set<std::string> changes;
    const auto add = [&](std::string_view flag, const std::vector<std::string>& texts) {
        for (const std::string& text : texts)
            changes.insert(fmt::format("{} {}", flag, without_spacing(text)));
    };
    for (const auto& [name, value] : options.parameters) add("set", {fmt::format("{}={}", name, value)});
    if (options.goal) add("goal", {*options.goal});
    if (options.goal_exactly) add("goal-exactly", {*options.goal_exactly});
    if (options.goal_deadlock) add("goal-deadlock", {""});
    if (options.supervise) add("supervise", {""});
    if (options.interrupted) add("interrupted", {std::string(interrupted_name(*options.interrupted))});
    if (!options.shift.empty()) add("shift", {fmt::format("{}", fmt::join(options.shift, "\n"))});
    add("delay", options.delay);
    add("rate", options.rate);
    add("law", options.law);
    add("controllable", options.controllable);
    add("uncontrollable", options.uncontrollable);
    add("servers", options.servers);
    for (const auto& [field, header] : options.sheets.columns)
        add("column", {fmt::format("{}={}", field, header)});
    if (!options.sheets.start.empty()) add("start", {options.sheets.start});
    if (!options.sheets.unit.empty()) add("unit", {options.sheets.unit});
    if (!options.sheets.dates.empty()) add("dates", {options.sheets.dates});
    return fingerprint(fmt::format("{}\n{}", files_fingerprint(files, session), fmt::join(changes, "\n")));
}

Plant with_other_shop(const Plant& plant, Shop shop, const Parameters& overrides) {
    const LoadedModel& old = *plant.loaded();
    const auto unlocated = [](ShopSubject, std::string_view message) { return std::string(message); };
    LoadedModel made = loaded_shop(std::move(shop), {}, overrides, unlocated);
    made.parameters.insert(old.parameters.begin(), old.parameters.end());
    made.warnings = old.warnings;
    made.file = old.file;
    return Plant(std::make_shared<const LoadedModel>(std::move(made)));
}

std::string plant_identity(const Plant& plant) {
    const std::string& identity = plant.loaded()->identity;
    if (!identity.empty()) return identity;
    return plant.shop() != nullptr ? shop_identity(*plant.shop()) : fingerprint(write_toml(plant.model()));
}

}  // namespace tokenrace::core

namespace tokenrace {

Plant::Plant(Model model)
    : loaded_(std::make_shared<const core::LoadedModel>(core::LoadedModel{core::checked(std::move(model))})) {
}

Plant::Plant(Shop shop)
    : loaded_(std::make_shared<const core::LoadedModel>(core::loaded_shop(
          std::move(shop), {}, {},
          [](core::ShopSubject, std::string_view message) { return std::string(message); }))) {}

const Model& Plant::model() const {
    return core::with_shop_net(loaded_)->model;
}

const Shop* Plant::shop() const {
    return loaded_->described_shop.get();
}

std::map<std::string, double> Plant::parameters() const {
    return {loaded_->parameters.begin(), loaded_->parameters.end()};
}

const std::vector<std::string>& Plant::warnings() const {
    return loaded_->warnings;
}

Plant load(const std::vector<std::filesystem::path>& files, const LoadOptions& options) {
    const std::vector<std::string> names(files.begin(), files.end());
    core::Session session;
    const auto loaded = core::load_plant(names, options, session);
    const auto plain = options.parameters.empty() ? loaded : core::load_defaults(names, options, session);
    loaded->warnings.insert(loaded->warnings.begin(), session.warnings().begin(), session.warnings().end());
    loaded->identity = core::plant_identity(names, options, plain->parameters, session);
    return Plant(loaded);
}

Model load_model(const std::filesystem::path& file, const std::map<std::string, double>& parameters) {
    core::Session session;
    return Plant(core::load_plant({file.string()}, {parameters}, session)).model();
}

}  // namespace tokenrace
