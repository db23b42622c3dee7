#pragma once

#include "io/text/source.hpp"

namespace tokenrace::core {

/// Refuses, in one pass, TOML on which toml++ would run out of stack, memory or time: it recurses over dotted
/// keys, takes about 100 bytes a value, and searches a list for each header and dotted key.
void check_toml_limits(const Source& source);

}  // namespace tokenrace::core
