#pragma once

#include <memory>
#include <string>

#include "analysis/cluster/link.hpp"

namespace tokenrace::core {

/// Null unless the environment says that this process is one of several MPI ranks.
/// Throws InputError when it is, and the MPI plugin cannot be loaded.
[[nodiscard]] std::unique_ptr<Link> open_link();

/// The variable by which a launcher says that it started several ranks, such as "PMI_SIZE=4".
[[nodiscard]] std::optional<std::string> announcement_of_ranks();

/// Throws InputError: MPI does not see the ranks of `announcement`.
[[noreturn]] void refuse_lone_rank(const std::string& announcement);

}  // namespace tokenrace::core
