// Spares a controller the decisions that it has taken before.
#pragma once

#include "engine/control/controller.hpp"

namespace tokenrace::core {

/// The same controller, remembered by region of timed states if it is replayable. `Replay` does this for
/// whole runs, which cannot be copied midway.
[[nodiscard]] std::unique_ptr<Controller> with_decision_cache(std::unique_ptr<Controller> controller);

}  // namespace tokenrace::core
