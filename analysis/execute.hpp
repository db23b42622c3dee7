#pragma once

#include "analysis/campaign/assignment.hpp"
#include "analysis/prepare.hpp"

namespace tokenrace::core {

/// Carries out any request but `control`, for a front end. Throws InputError for bad input, and whatever the
/// session's listener throws. Any other failure is in the answer's status.
[[nodiscard]] Answer execute(const Request& request, Session& session, const Preparer& preparer = prepare);

}  // namespace tokenrace::core
