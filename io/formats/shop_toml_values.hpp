// The kinds of value in a shop's TOML file: lengths of time, instants, closures and failures.
#pragma once

#include "io/text/toml_file.hpp"
#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// Every member throws InputError with the file and the line. `what` and `owner` start its message.
class ShopTomlValues {
public:
    /// Where in its day a date without a time lies.
    enum class BareDate : std::uint8_t { beginning, end };

    /// Instants count from the `start` that `shop` has when they are read.
    ShopTomlValues(const TomlFile& file, const Parameters& parameters, const Shop& shop)
        : file_(&file), parameters_(&parameters), shop_(&shop) {}

    /// A number, arithmetic, or a law.
    [[nodiscard]] Timing length(const toml::node& node, const std::string& what) const;
    /// Nothing unless `node` is a date, with or without quotes.
    [[nodiscard]] std::optional<WallTime> date(const toml::node& node, const std::string& what,
                                               BareDate bare) const;
    /// A number, arithmetic, or a date.
    [[nodiscard]] double instant(const toml::node& node, const std::string& what, BareDate bare) const;
    /// A list of which each item is [from, to] or a whole day.
    [[nodiscard]] std::vector<ShopClosure> closures(const toml::node& node, const std::string& owner) const;
    /// From `uptime`, `mtbf` or `failure_key`, and from `repair`, `mttr` or `repair_key`.
    [[nodiscard]] Reliability reliability(const toml::table& fields, std::string_view failure_key,
                                          std::string_view repair_key, const std::string& owner) const;
    /// The place of the text among `words`.
    [[nodiscard]] std::size_t one_of(const toml::node& node, const std::string& what,
                                     std::initializer_list<std::string_view> words) const;

private:
    struct Given {
        const toml::node* node = nullptr;  // null when none of the keys is there
        std::optional<Timing> law;         // nothing for a wait that never ends
    };
    [[nodiscard]] Given wait(const toml::table& fields, std::string_view law_key, std::string_view mean_key,
                             std::string_view rate_key, const std::string& owner) const;

    const TomlFile* file_;
    const Parameters* parameters_;
    const Shop* shop_;
};

}  // namespace tokenrace::core
