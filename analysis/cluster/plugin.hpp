#pragma once

#include <memory>

#include "analysis/cluster/link.hpp"

namespace tokenrace::core {

/// Null unless the environment says that this process is one of several MPI ranks.
/// Throws InputError when it is, and the MPI plugin cannot be loaded.
[[nodiscard]] std::unique_ptr<Link> open_link();

}  // namespace tokenrace::core
