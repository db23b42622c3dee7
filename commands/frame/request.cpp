#include "commands/frame/request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "engine/support/spelling.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// NaN unless all of `text` is a number.
double number_in(std::string_view text) {
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc() && end == text.data() + text.size() ? value : std::nan("");
}

std::string shell_word(std::string_view word) {
    constexpr std::string_view kPlain =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=./,:";
    if (!word.empty() && word.find_first_not_of(kPlain) == std::string_view::npos) return std::string(word);
    std::string quoted = "'";
    for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
    return quoted + "'";
}

}  // namespace

OptionSpecs joined(std::initializer_list<OptionSpecs> groups) {
    OptionSpecs all;
    for (const OptionSpecs& group : groups) {
        for (const OptionSpec& option : group) {
            if (std::ranges::find(all, option.name, &OptionSpec::name) == all.end()) all.push_back(option);
        }
    }
    return all;
}

const OptionSpec* CommandSpec::option(std::string_view option_name) const {
    const auto found = std::ranges::find(options, option_name, &OptionSpec::name);
    return found == options.end() ? nullptr : &*found;
}

Request& Request::set(std::string_view name, std::string value) {
    const OptionSpec* option = spec_->option(name);
    if (option == nullptr) {
        throw InputError(fmt::format("'{}' is not an option of {}.{}", name, spec_->name,
                                     did_you_mean(name, names_of(spec_->options))));
    }
    const bool is_flag = option->value_name.empty();
    const std::vector<std::string> choices =
        is_flag ? std::vector<std::string>{"true", "false"} : option->choices;
    if (!choices.empty() && std::ranges::find(choices, value) == choices.end()) {
        throw InputError(fmt::format("--{} is '{}'; it must be one of {}.{}", name, value,
                                     fmt::join(choices, ", "), if_misspelt(value, choices)));
    }
    if (option->kind != OptionSpec::Kind::repeatable) options_.erase(option->name);
    if (!is_flag || value == "true") options_[option->name].push_back(std::move(value));
    return *this;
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

double Request::number(std::string_view name, double least, double most) const {
    const double value = number_in(text(name));
    if (value >= least && value <= most) return value;
    const std::string range =
        std::isinf(most) ? fmt::format("of at least {}", least) : fmt::format("from {} to {}", least, most);
    throw InputError(fmt::format("--{} is '{}'; it must be a number {}", name, text(name), range));
}

std::int64_t Request::whole(std::string_view name, std::int64_t least, std::int64_t most) const {
    const std::string given = text(name);
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(given.data(), given.data() + given.size(), value);
    bool is_whole = error == std::errc() && end == given.data() + given.size();
    if (const double real = number_in(given);
        !is_whole && real == std::floor(real) && std::abs(real) <= 0x1p53) {
        value = static_cast<std::int64_t>(real);
        is_whole = true;
    }
    if (is_whole && value >= least && value <= most) return value;
    throw InputError(
        fmt::format("--{} is '{}'; it must be a whole number from {} to {}", name, given, least, most));
}

void Request::refuse(std::initializer_list<std::string_view> names, std::string_view reason) const {
    for (const std::string_view name : names) {
        if (has(name)) throw InputError(fmt::format("--{} {}", name, reason));
    }
}

std::string Request::command_line() const {
    std::string line = "tokenrace " + spec_->name;
    for (const std::string& argument : arguments_) line += " " + shell_word(argument);
    for (const OptionSpec& option : spec_->options) {
        if (option.kind == OptionSpec::Kind::incidental) continue;
        for (const std::string& value : all(option.name)) {
            line += " --" + option.name + (option.value_name.empty() ? "" : " " + shell_word(value));
        }
    }
    return line;
}

}  // namespace tokenrace::core
