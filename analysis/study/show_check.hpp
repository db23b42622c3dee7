#pragma once

#include "analysis/study/study.hpp"

namespace tokenrace::core {

/// Throws InputError, before the work, for a `show` that is malformed or has a key that no result will have.
/// The usual keys are known. Any other is looked for in a trial of the cell on very little work.
void check_shows(const Study& study, const Session& session);

}  // namespace tokenrace::core
