// What the readers of shops share.
#pragma once

#include "engine/shop/shop.hpp"
#include "io/formats/loaded_model.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

/// The shop's net, with its layout. Throws InputError, naming the file, when the net is too large.
[[nodiscard]] LoadedModel loaded_shop(const Source& source, Shop shop, Parameters parameters);

/// Adds up the terms of each resource. Throws InputError with a phrase that follows "operation 'x' needs"
/// when the shop has too few of one.
[[nodiscard]] std::vector<ResourceNeed> merged_needs(const Shop& shop, std::vector<ResourceNeed> terms);

}  // namespace tokenrace::core
