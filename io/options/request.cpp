#include "io/options/request.hpp"

#include <algorithm>
#include <utility>

#include "engine/support/spelling.hpp"

namespace tokenrace::core {
namespace {

std::string shell_word(std::string_view word) {
    constexpr std::string_view kPlain =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=./,:";
    if (!word.empty() && word.find_first_not_of(kPlain) == std::string_view::npos) return std::string(word);
    std::string quoted = "'";
    for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
    return quoted + "'";
}

/// Calls `use(options, settings)` with the command's options bound to `start` as `texts` change it.
template <class Use>
auto with_bound_options(const CommandSpec& spec, const Settings* start, const Request::Options& texts,
                        Use use) {
    // A study has up to 100,000 requests, so each thread binds a command's options once.
    thread_local std::map<const CommandSpec*, std::pair<OptionList, Settings>> by_command;
    auto& [list, settings] = by_command[&spec];
    if (list.options.empty()) spec.bind(list, settings);
    struct Clearing {
        Settings& held;  // it may hold a caller's functions
        ~Clearing() { held = {}; }
    } const clearing{settings};
    if (start != nullptr) settings = *start;
    for (const auto& [name, values] : texts) {
        for (const std::string& value : values)
            std::ranges::find(list.options, name, &Option::name)->read(value);
    }
    return use(list.options, settings);
}

}  // namespace

Request::Request(std::string_view command, std::optional<Plant> plant, Settings settings)
    : spec_(&find_command(command)),
      plant_(std::move(plant)),
      typed_(std::make_shared<const Settings>(std::move(settings))) {
    // Each range is stated once, in the option's reader.
    with_bound_options(*spec_, typed_.get(), {}, [](const std::vector<Option>& options, const Settings&) {
        for (const Option& option : options) {
            for (const std::string& value : option.spell()) option.read(value);
        }
    });
}

Request& Request::set(std::string_view name, std::string value) {
    const OptionSpec* option = spec_->option(name);
    if (option == nullptr) {
        throw InputError(fmt::format("'{}' is not an option of {}.{}", name, spec_->name,
                                     did_you_mean(name, names_of(spec_->options))));
    }
    if (!option->short_for.empty()) return set(option->short_for, option->name + ":" + value);
    with_bound_options(*spec_, nullptr, {{option->name, {value}}}, [](const auto&, const auto&) {});
    if (option->kind != OptionSpec::Kind::repeatable) options_.erase(option->name);
    if (!option->value_name.empty() || value == "true") options_[option->name].push_back(std::move(value));
    return *this;
}

std::vector<std::string> Request::model_files() const {
    const auto others = static_cast<std::ptrdiff_t>(std::min(spec_->arguments.size() - 1, arguments_.size()));
    return plant_ ? std::vector<std::string>{} : std::vector(arguments_.begin(), arguments_.end() - others);
}

Settings Request::settings() const {
    return with_bound_options(*spec_, typed_.get(), options_,
                              [](const auto&, const Settings& all) { return all; });
}

Request::Options Request::spelling() const {
    return with_bound_options(*spec_, typed_.get(), options_,
                              [](const std::vector<Option>& options, const auto&) {
                                  Options spelt;
                                  for (const Option& option : options) {
                                      if (option.kind == OptionSpec::Kind::incidental) continue;
                                      if (Option::Texts values = option.spell(); !values.empty())
                                          spelt[option.name] = std::move(values);
                                  }
                                  return spelt;
                              });
}

std::string Request::text(std::string_view name) const {
    if (const auto given = options_.find(name); given != options_.end()) return given->second.back();
    const OptionSpec* option = spec_->option(name);
    return option == nullptr ? "" : option->fallback;
}

std::vector<std::string> Request::all(std::string_view name) const {
    const auto given = options_.find(name);
    return given == options_.end() ? std::vector<std::string>{} : given->second;
}

std::string Request::command_line() const {
    std::string line = "tokenrace " + spec_->name;
    for (const std::string& argument : arguments_) line += " " + shell_word(argument);
    for (const OptionSpec& option : spec_->options) {
        if (option.kind == OptionSpec::Kind::incidental) continue;
        for (const std::string& value : all(option.name)) {
            const OptionSpec* brief = spec_->option(std::string_view(value).substr(0, value.find(':')));
            if (brief != nullptr && brief->short_for == option.name) {
                line += " --" + brief->name + " " + shell_word(value.substr(brief->name.size() + 1));
                continue;
            }
            line += " --" + option.name + (option.value_name.empty() ? "" : " " + shell_word(value));
        }
    }
    return line;
}

}  // namespace tokenrace::core
