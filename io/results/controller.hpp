#pragma once

#include "io/results/answer.hpp"

namespace tokenrace::core {

/// Adds what the making of the controller found out, such as `expected`.
void describe_controller(const ControllerReport& report, const ControllerOptions& options, Answer& answer);

}  // namespace tokenrace::core
