#pragma once

#include "io/formats/loaded_model.hpp"
#include "tokenrace/load.hpp"

namespace tokenrace::core {

/// Applies `--delay`, `--rate`, `--law`, `--controllable`, `--uncontrollable` and `--servers`.
void retime(LoadedModel& loaded, const LoadOptions& options);

}  // namespace tokenrace::core
