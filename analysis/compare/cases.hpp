// The cases of a request, and of a call of the library.
#pragma once

#include "io/options/request.hpp"
#include "io/plant/session.hpp"

namespace tokenrace::core {

/// Each `--case` on top of the request's other options. Where they leave nothing to compare with, the plant
/// as it is comes first. Throws InputError.
[[nodiscard]] std::vector<Case> cases_of(const Request& request, const Plant& unchanged, Session& session);

/// A text that stands for `one` in a checkpoint.
[[nodiscard]] std::string case_identity(const Case& one);

}  // namespace tokenrace::core
