// From a request, as the command line, a study or another rank gives it, to the typed questions.
#pragma once

#include "analysis/questions/experiment.hpp"
#include "io/results/answer.hpp"

namespace tokenrace::core {

/// Asks the question of `request`. Its `finish` describes the typed result, and writes the files that come
/// from it. Throws InputError and NoAnswer. `request` and `session` must outlive the experiment.
[[nodiscard]] Experiment<Answer> prepare(const Request& request, Session& session);

}  // namespace tokenrace::core
