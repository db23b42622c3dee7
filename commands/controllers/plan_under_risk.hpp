#pragma once

#include "commands/controllers/choice.hpp"

namespace tokenrace::core {

/// The `plan` controller with `--max-risk`. Throws NoAnswer when no plan is that safe.
[[nodiscard]] ControllerChoice plan_controller_under_risk(const Problem& problem, const Request& request);

}  // namespace tokenrace::core
