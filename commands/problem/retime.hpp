#pragma once

#include "commands/frame/request.hpp"
#include "io/formats/loaded_model.hpp"

namespace tokenrace::core {

[[nodiscard]] OptionSpecs retime_options();
void retime(LoadedModel& loaded, const Request& request);

}  // namespace tokenrace::core
