#pragma once

#include "io/options/request.hpp"
#include "io/plant/session.hpp"

namespace tokenrace::core {

/// `tokenrace control`: answers each line of standard input, until it ends.
void converse(const Request& request, Session& session);

}  // namespace tokenrace::core
