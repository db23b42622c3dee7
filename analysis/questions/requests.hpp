// From a request, as the command line, a study or another rank gives it, to the typed questions.
#pragma once

#include "analysis/questions/experiment.hpp"
#include "io/results/answer.hpp"

namespace tokenrace::core {

/// The plant that the request holds, or the one in its files.
[[nodiscard]] Plant plant_of(const Request& request, const LoadOptions& options, Session& session);

/// That plant under the scenario of a request that has a controller, in the form that the controller takes.
[[nodiscard]] Problem simulated_problem(const Request& request, Session& session);

/// Asks the question of `request`. Its `finish` describes the typed result, and writes the files that come
/// from it. Throws InputError and NoAnswer. `request` and `session` must outlive the experiment.
[[nodiscard]] Experiment<Answer> prepare(const Request& request, Session& session);

}  // namespace tokenrace::core
