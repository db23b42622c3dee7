// A short pilot before a simulation under a net's default controller.
#pragma once

#include "analysis/questions/controllers.hpp"

namespace tokenrace::core {

/// A notice when paired runs show that the race does clearly better than mpc; else empty. It takes a few
/// seconds at most, so what it finds depends on the machine, and is no part of a result.
[[nodiscard]] std::string advice_against_mpc(const Problem& problem, const ControllerFactory& mpc,
                                             const SimulationOptions& options);

}  // namespace tokenrace::core
