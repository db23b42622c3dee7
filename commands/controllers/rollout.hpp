#pragma once

#include "commands/controllers/choice.hpp"

namespace tokenrace::core {

[[nodiscard]] OptionSpecs rollout_controller_options();
[[nodiscard]] ControllerChoice rollout_controller(const Problem& problem, const Request& request);

}  // namespace tokenrace::core
