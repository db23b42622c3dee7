#pragma once

#include "io/output/json.hpp"

namespace tokenrace::core {

/// What a study shows, in a sentence or two: how the columns differ from the baseline, if it names one; which
/// is fastest, by how much and at what risk, or else how far its figures range. `study` and `results` are
/// from `run`'s JSON.
[[nodiscard]] std::string study_answer(const Json& study, const Json& results);

}  // namespace tokenrace::core
