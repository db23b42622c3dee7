#pragma once

#include "commands/controllers/choice.hpp"
#include "engine/control/mpc.hpp"

namespace tokenrace::core {

/// `--depth` and `--horizon`.
[[nodiscard]] OptionSpecs mpc_options();
/// The horizon is on the time scale of `net`.
[[nodiscard]] MpcOptions mpc_settings(const Net& net, const Problem& problem, const Request& request);
[[nodiscard]] ControllerChoice mpc_controller(const Problem& problem, const Request& request);

}  // namespace tokenrace::core
