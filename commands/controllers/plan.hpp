#pragma once

#include "commands/controllers/choice.hpp"

namespace tokenrace::core {

[[nodiscard]] OptionSpecs plan_controller_options();
[[nodiscard]] ControllerChoice plan_controller(const Problem& problem, const Request& request);

}  // namespace tokenrace::core
