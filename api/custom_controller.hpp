#pragma once

#include "engine/control/controller.hpp"
#include "tokenrace/controller.hpp"

namespace tokenrace::core {

/// A user's controller as the simulator's. A decision that is not among the choices throws InputError.
[[nodiscard]] ControllerFactory adapt_controller(std::shared_ptr<const Net> net, CustomController custom);

}  // namespace tokenrace::core
