#pragma once

#include "io/results/answer.hpp"

namespace tokenrace::core {

/// Computes the studies and writes their folder. Throws InputError.
[[nodiscard]] Answer run_study_files(const std::vector<std::string>& files, const StudyOptions& options,
                                     Session& caller);

/// `json` is that of such an answer.
[[nodiscard]] StudyResults study_results_in(const Json& json);

}  // namespace tokenrace::core
