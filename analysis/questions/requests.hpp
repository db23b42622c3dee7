// The plant that a request is about.
#pragma once

#include "io/options/request.hpp"
#include "io/plant/problem.hpp"

namespace tokenrace::core {

/// The plant that the request holds, or the one in its files.
[[nodiscard]] Plant plant_of(const Request& request, const LoadOptions& options, Session& session);

/// That plant under the scenario of a request that has a controller, in the form that the controller takes.
[[nodiscard]] Problem simulated_problem(const Request& request, Session& session);

}  // namespace tokenrace::core
