#pragma once

#include "commands/controllers/choice.hpp"

namespace tokenrace::core {

[[nodiscard]] OptionSpecs optimal_controller_options();
[[nodiscard]] ControllerChoice optimal_controller(const Problem& problem, const Request& request);

}  // namespace tokenrace::core
