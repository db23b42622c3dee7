#include "io/formats/loaded_shop.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "engine/net/check.hpp"
#include "engine/shop/settings.hpp"
#include "engine/shop/shop_net.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/spelling.hpp"

namespace tokenrace::core {

struct ShopNetCache {
    std::mutex lock;
    std::shared_ptr<const LoadedModel> with_net;
};

namespace {

void apply_shop_setting(Shop& shop, const std::string& name, double value, Parameters& parameters) {
    if (!set_shop_figure(shop, name, value)) {
        std::vector<std::string> known = shop_figure_names(shop);
        for (const auto& parameter : parameters) known.push_back(parameter.first);
        throw InputError(fmt::format("--set names '{}', which is not a parameter of this model.{}", name,
                                     did_you_mean(name, known)));
    }
    parameters[name] = value;
}

}  // namespace

LoadedModel loaded_shop(Shop shop, Parameters parameters, const Parameters& overrides,
                        const ShopLocator& locate) {
    LoadedModel loaded;
    const bool has_own_shifts = !shop.shifts.empty();
    try {
        for (const bool has_star : {true, false}) {
            for (const auto& [name, value] : overrides) {
                if ((name.find('*') != std::string::npos) != has_star || parameters.contains(name)) continue;
                apply_shop_setting(shop, name, value, parameters);
                if (has_own_shifts && name.ends_with(".shifts"))
                    loaded.warnings.push_back(
                        fmt::format("{}={} means {} hours from 06:00, Monday to Friday, whatever the shop's "
                                    "own shifts are. --shift gives other hours",
                                    name, value, 8 * value));
            }
        }
        for (const ShopWarning& warning : check_shop(shop))
            loaded.warnings.push_back(locate(warning.subject, warning.text));
    } catch (const ShopError& error) {
        throw InputError(locate(error.subject, error.what()));
    } catch (const InputError& error) {
        throw InputError(locate({}, error.what()));
    }
    loaded.model.name = shop.name;
    loaded.parameters = std::move(parameters);
    loaded.described_shop = std::make_shared<const Shop>(std::move(shop));
    loaded.net_cache = std::make_shared<ShopNetCache>();
    return loaded;
}

LoadedModel loaded_shop(const Source& source, Shop shop, Parameters parameters, const Parameters& overrides) {
    return loaded_shop(std::move(shop), std::move(parameters), overrides,
                       [&](ShopSubject, std::string_view message) { return source.located(0, message); });
}

void add_shop_net(LoadedModel& loaded) {
    if (!loaded.described_shop || loaded.shop) return;
    ShopNet net = build_shop_net(*loaded.described_shop);
    net.model.name = loaded.model.name;
    loaded.model = checked(std::move(net.model));
    loaded.shop = std::make_shared<const ShopLayout>(std::move(net.layout));
}

std::shared_ptr<const LoadedModel> with_shop_net(const std::shared_ptr<const LoadedModel>& loaded) {
    if (!loaded->described_shop || loaded->shop) return loaded;
    const std::scoped_lock held(loaded->net_cache->lock);
    if (loaded->net_cache->with_net) return loaded->net_cache->with_net;
    auto copy = std::make_shared<LoadedModel>(*loaded);
    copy->net_cache.reset();
    try {
        add_shop_net(*copy);
    } catch (const InputError& error) {
        if (loaded->file.empty()) throw;
        Source{loaded->file}.fail(0, error.what());
    }
    return loaded->net_cache->with_net = std::move(copy);
}

std::vector<ResourceNeed> merged_needs(const std::vector<ResourceNeed>& terms) {
    std::vector<ResourceNeed> merged;
    std::map<ShopIndex, std::size_t> places;
    for (const auto& [resource, amount] : terms) {
        if (amount == 0) continue;
        const auto [place, is_new] = places.emplace(resource, merged.size());
        if (is_new) merged.push_back({resource, 0});
        Tokens& sum = merged[place->second].amount;
        sum = static_cast<Tokens>(std::min(std::int64_t{sum} + amount, kMaxTokens));
    }
    return merged;
}

}  // namespace tokenrace::core
