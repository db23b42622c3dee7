#pragma once

#include "analysis/questions/controllers.hpp"

namespace tokenrace::core {

/// Fits a net's policy, or reads it, and saves it if the options say so.
[[nodiscard]] MadeController tuned_net_controller(const Problem& problem, const SimulationOptions& options);

}  // namespace tokenrace::core
