// What a request to `simulate` asks to be run.
#pragma once

#include "commands/problem/problem.hpp"

namespace tokenrace::core {

[[nodiscard]] Stopping stopping_in(const Request& request);

/// An empty `controller` stands for the race.
[[nodiscard]] Arm simulation_arm(const Problem& problem, const Request& request,
                                 ControllerFactory controller);

}  // namespace tokenrace::core
