#include "io/formats/loaded_shop.hpp"

#include <fmt/format.h>

#include <map>

#include "engine/shop/shop_net.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

LoadedModel loaded_shop(const Source& source, Shop shop, Parameters parameters) {
    try {
        ShopNet net = build_shop_net(std::move(shop));
        LoadedModel loaded{std::move(net.model), std::move(parameters)};
        loaded.shop = std::make_shared<const ShopLayout>(std::move(net.layout));
        return loaded;
    } catch (const InputError& error) {
        source.fail(0, error.what());
    }
}

std::vector<ResourceNeed> merged_needs(const Shop& shop, std::vector<ResourceNeed> terms) {
    constexpr std::int64_t kMostUnitsAtOnce = 10'000;
    std::map<ShopIndex, std::int64_t> amounts;
    for (const ResourceNeed& term : terms) amounts[term.resource] += term.amount;
    terms.clear();
    for (const auto& [index, amount] : amounts) {
        const ShopResource& resource = shop.resources[index];
        if (amount > resource.count) {
            throw InputError(
                fmt::format("{} of '{}', and the shop has {}", amount, resource.name, resource.count));
        }
        if (amount > kMostUnitsAtOnce) {
            throw InputError(
                fmt::format("{} of '{}'; the limit is {}", amount, resource.name, kMostUnitsAtOnce));
        }
        if (amount > 0) terms.push_back({index, static_cast<Tokens>(amount)});
    }
    return terms;
}

}  // namespace tokenrace::core
