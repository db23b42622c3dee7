#include "io/options/option.hpp"

#include <algorithm>
#include <charconv>

#include "engine/support/spelling.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Nothing unless all of `text` is a number.
template <class Number>
std::optional<Number> all_as(std::string_view text) {
    Number value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

}  // namespace

void OptionList::flag(OptionSpec spec, bool& field) {
    const auto read = [&field, name = spec.name](const std::string& given) {
        field = choice_in({.name = name, .choices = {"true", "false"}}, given) == 0;
    };
    add(std::move(spec), read, [&field] { return field ? Option::Texts{"true"} : Option::Texts{}; });
}

void OptionList::texts(OptionSpec spec, std::vector<std::string>& field) {
    spec.kind = OptionSpec::Kind::repeatable;
    add(
        std::move(spec), [&field](const std::string& given) { field.push_back(given); },
        [&field] { return field; });
}

double OptionList::number_in(std::string_view name, std::string_view given, double least, double most) {
    const double value = all_as<double>(given).value_or(std::nan(""));
    if (value >= least && value <= most) return value;
    const std::string range =
        std::isinf(most) ? fmt::format("of at least {}", least) : fmt::format("from {} to {}", least, most);
    throw InputError(fmt::format("--{} is '{}'; it must be a number {}", name, given, range));
}

std::int64_t OptionList::whole_in(std::string_view name, std::string_view given, std::int64_t least,
                                  std::int64_t most) {
    std::optional<std::int64_t> value = all_as<std::int64_t>(given);
    const double real = all_as<double>(given).value_or(std::nan(""));
    if (!value && real == std::floor(real) && std::abs(real) <= 0x1p53)
        value = static_cast<std::int64_t>(real);
    if (value && *value >= least && *value <= most) return *value;
    throw InputError(
        fmt::format("--{} is '{}'; it must be a whole number from {} to {}", name, given, least, most));
}

std::size_t OptionList::choice_in(const OptionSpec& spec, std::string_view given) {
    const auto found = std::ranges::find(spec.choices, given);
    if (found != spec.choices.end()) return found - spec.choices.begin();
    throw InputError(fmt::format("--{} is '{}'; it must be one of {}.{}", spec.name, given,
                                 fmt::join(spec.choices, ", "), if_misspelt(given, spec.choices)));
}

}  // namespace tokenrace::core
