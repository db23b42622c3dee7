#pragma once

#include "io/options/request.hpp"

namespace tokenrace::core {

/// Throws InputError, before any work is done, for an output file that could not be written, would replace an
/// input or another output, or has the ending of a format that it will not be in.
void check_output_paths(const Request& request);

}  // namespace tokenrace::core
