// What the readers of shops share.
#pragma once

#include <functional>

#include "engine/shop/shop_check.hpp"
#include "io/formats/loaded_model.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

/// Puts the place where a part of the shop was written before a message, as `Source::located` does.
using ShopLocator = std::function<std::string(ShopSubject, std::string_view message)>;

/// The last step of every reader. Applies those `overrides` that are not among the file's own `parameters`,
/// the ones with a * first, and checks the shop. The result has no net yet. Throws InputError.
[[nodiscard]] LoadedModel loaded_shop(Shop shop, Parameters parameters, const Parameters& overrides,
                                      const ShopLocator& locate);

/// The same, for a reader that keeps no lines.
[[nodiscard]] LoadedModel loaded_shop(const Source& source, Shop shop, Parameters parameters,
                                      const Parameters& overrides);

/// Gives a shop its net and its layout, unless it has them. Does nothing to a net.
/// Throws InputError for a feature that the net cannot hold, and when the net is too large.
void add_shop_net(LoadedModel& loaded);

/// `loaded` if it is a net or has one, and else a copy that has, which lives as long as `loaded` does.
/// Throws as `add_shop_net` does, with the name of the file.
[[nodiscard]] std::shared_ptr<const LoadedModel> with_shop_net(
    const std::shared_ptr<const LoadedModel>& loaded);

/// Adds up the terms of each resource, in the order of their first mention.
[[nodiscard]] std::vector<ResourceNeed> merged_needs(const std::vector<ResourceNeed>& terms);

}  // namespace tokenrace::core
