#pragma once

#include "io/formats/loaded_model.hpp"
#include "io/plant/session.hpp"
#include "tokenrace/load.hpp"

namespace tokenrace::core {

/// Reads `files` through `session`, and changes the model as `options` say. Throws InputError.
[[nodiscard]] std::shared_ptr<LoadedModel> load_plant(const std::vector<std::string>& files,
                                                      const LoadOptions& options, Session& session);

/// The same with the file's own parameters. Where those make no valid model, it has those of `options`, and
/// lists none.
[[nodiscard]] std::shared_ptr<LoadedModel> load_defaults(const std::vector<std::string>& files,
                                                         const LoadOptions& options, Session& session);

/// `plant`, which is a shop, with `shop` in its place and `overrides` applied to that. It keeps the
/// parameters and the warnings. Throws InputError.
[[nodiscard]] Plant with_other_shop(const Plant& plant, Shop shop, const Parameters& overrides);

/// The same for options that mean the same, and otherwise different. Checkpoints store it, so a new option
/// may add to it only when it is set. `defaults` are the file's own parameters.
[[nodiscard]] std::string plant_identity(const std::vector<std::string>& files, LoadOptions options,
                                         const Parameters& defaults, Session& session);
/// For a plant from `load` or from code.
[[nodiscard]] std::string plant_identity(const Plant& plant);

}  // namespace tokenrace::core
