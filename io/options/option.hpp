// An option's description, bound to the typed field that it sets.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace tokenrace::core {

struct OptionSpec {
    enum class Kind : std::uint8_t {
        plain,
        repeatable,
        incidental,  ///< Changes no figure of the result: threads, output files.
    };

    std::string name;        ///< Without the dashes.
    std::string value_name;  ///< Empty for a flag.
    std::string help;
    std::string fallback;  ///< The default, as `Option::spell` would give it.
    Kind kind = Kind::plain;
    std::vector<std::string> choices;
    /// If set, `--name VALUE` is short for this option with `name:VALUE`, which keeps several in their order.
    std::string short_for;
    std::string group;  ///< For the manual, in a command that takes the whole group: "model".
};

struct Option : OptionSpec {
    using Texts = std::vector<std::string>;

    /// Sets the field. Throws InputError with the flag, the text and what is allowed.
    std::function<void(const std::string&)> read;
    /// The field's value in the one spelling that stands for all of them. Empty when it is not set.
    std::function<Texts()> spell;
};

/// Fields may be `std::optional`, and must outlive the list.
class OptionList {
public:
    static constexpr std::int64_t kMostWhole = std::int64_t{1} << 53;

    void add(OptionSpec spec, decltype(Option::read) read, decltype(Option::spell) spell) {
        options.push_back({std::move(spec), std::move(read), std::move(spell)});
    }
    /// Puts the options from the index `first` on in a group.
    void name_group(std::size_t first, const std::string& group) {
        for (std::size_t i = first; i < options.size(); ++i) options[i].group = group;
    }
    void flag(OptionSpec spec, bool& field);
    void texts(OptionSpec spec, std::vector<std::string>& field);

    /// For a string or a path.
    template <class Field>
    void text(OptionSpec spec, Field& field) {  // NOLINT(performance-unnecessary-value-param): it is moved
        add(
            std::move(spec), [&field](const std::string& given) { field = given; }, speller(field));
    }
    template <class Field>
    void number(const OptionSpec& spec, Field& field, double least, double most = HUGE_VAL) {
        const auto read = [&field, name = spec.name, least, most](const std::string& given) {
            field = number_in(name, given, least, most);
        };
        add(spec, read, speller(field));
    }
    /// Also takes "1e6".
    template <class Field>
    void whole(const OptionSpec& spec, Field& field, std::int64_t least, std::int64_t most = kMostWhole) {
        const auto read = [&field, name = spec.name, least, most](const std::string& given) {
            field = static_cast<ValueOf<Field>>(whole_in(name, given, least, most));
        };
        add(spec, read, speller(field));
    }

    template <class Field>
    using ValueOf = typename decltype(std::optional(std::declval<Field>()))::value_type;
    /// Of several names for one value, the first is its spelling.
    template <class Field>
    void choice(OptionSpec spec, Field& field, std::vector<std::pair<std::string, ValueOf<Field>>> names) {
        for (const auto& name : names) spec.choices.push_back(name.first);
        const auto read = [&field, spec, names](const std::string& given) {
            field = names[choice_in(spec, given)].second;
        };
        add(spec, read, [&field, names]() -> Option::Texts {
            for (const auto& name : names) {
                if (field == name.second) return {name.first};
            }
            return {};
        });
    }

    [[nodiscard]] static std::int64_t whole_in(std::string_view name, std::string_view given,
                                               std::int64_t least, std::int64_t most = kMostWhole);
    /// The position of `given` among the choices.
    [[nodiscard]] static std::size_t choice_in(const OptionSpec& spec, std::string_view given);

    std::vector<Option> options;

private:
    [[nodiscard]] static double number_in(std::string_view name, std::string_view given, double least,
                                          double most);

    template <class Field>
    [[nodiscard]] static decltype(Option::spell) speller(const Field& field) {
        return [&field]() -> Option::Texts {
            const std::optional<ValueOf<Field>> value = field;  // NOLINT(performance-*): it may convert
            if (!value) return {};
            if constexpr (std::is_arithmetic_v<ValueOf<Field>>) {
                return {fmt::format("{}", *value)};
            } else {
                return {std::string(*value)};
            }
        };
    }
};

}  // namespace tokenrace::core
