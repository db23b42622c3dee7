#include "io/plant/shift_option.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/shop/settings.hpp"
#include "engine/shop/shop_check.hpp"
#include "engine/support/spelling.hpp"
#include "io/sheets/words.hpp"
#include "io/text/shift_hours.hpp"
#include "io/text/strings.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// One of the shop's shifts, or days and hours.
std::vector<ShopShift::Span> spans_called(const Shop& shop, std::string_view text) {
    for (const ShopShift& shift : shop.shifts) {
        if (name_key(shift.name) == name_key(text)) return shift.spans;
    }
    // A TOML file takes hours without days for every day, and a sheet for Monday to Friday.
    if (text.empty() || is_ascii_digit(text.front()))
        throw InputError("name the days too, as in Mon-Fri 06:00-22:00");
    try {
        return parse_shift_hours(text);
    } catch (const InputError& error) {
        throw InputError(fmt::format("'{}' is no shift that a resource keeps, and as hours it has {}.{}",
                                     text, error.what(), did_you_mean(text, names_of(shop.shifts))));
    }
}

/// Adds it to the shop if need be. None is round the clock.
ShopIndex shift_called(Shop& shop, std::string_view hours) {
    if (hours == "24/7") return kNoShopIndex;
    ShopShift shift{std::string(hours)};
    for (const std::string_view sum : split_at(hours, '+')) {
        for (const std::string_view term : split_at(sum, ';'))
            std::ranges::copy(spans_called(shop, trimmed(term)), std::back_inserter(shift.spans));
    }
    const auto known = std::ranges::find(shop.shifts, shift.name, &ShopShift::name);
    const auto index = static_cast<ShopIndex>(known - shop.shifts.begin());
    if (known == shop.shifts.end()) shop.shifts.push_back(std::move(shift));
    return index;
}

void replace_shift(Shop& shop, std::string_view setting) {
    const std::size_t equals = setting.rfind('=');
    if (equals == std::string_view::npos) throw InputError("it must be RESOURCE=HOURS");
    const std::string_view name = trimmed(setting.substr(0, equals));
    if (!set_resource_shift(shop, name, shift_called(shop, trimmed(setting.substr(equals + 1)))))
        throw InputError("no resource has that name." + did_you_mean(name, names_of(shop.resources)));
}

}  // namespace

void replace_shifts(LoadedModel& loaded, const std::vector<std::string>& settings) {
    if (!loaded.described_shop) throw InputError("--shift is for shops");
    Shop shop = *loaded.described_shop;
    const std::vector<ShopWarning> known = check_shop(shop);
    std::vector<ShopWarning> warnings;
    for (const std::string& setting : settings) {
        try {
            replace_shift(shop, setting);
            warnings = check_shop(shop);
        } catch (const InputError& error) {
            throw InputError(fmt::format("--shift is '{}'; {}", setting, error.what()));
        }
    }
    for (const ShopWarning& warning : warnings) {
        if (std::ranges::count(known, warning.text, &ShopWarning::text) == 0)
            loaded.warnings.push_back(warning.text);
    }
    loaded.described_shop = std::make_shared<const Shop>(std::move(shop));
}

}  // namespace tokenrace::core
