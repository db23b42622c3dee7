#pragma once

#include "io/formats/loaded_model.hpp"
#include "io/text/source.hpp"

namespace tokenrace::core {

/// Reads any supported format, recognised by content. The model that it returns is checked.
/// Throws InputError, also when one of `overrides` is not a parameter of the file.
[[nodiscard]] LoadedModel read_model(const Source& source, const Parameters& overrides = {});

/// The same, but a shop is left without its net.
[[nodiscard]] LoadedModel read_net_or_shop(const Source& source, const Parameters& overrides = {});

}  // namespace tokenrace::core
