#pragma once

#include "commands/frame/request.hpp"
#include "io/formats/loaded_model.hpp"

namespace tokenrace::core {

[[nodiscard]] OptionSpecs supervise_options();
void supervise(LoadedModel& loaded, const Request& request);

}  // namespace tokenrace::core
