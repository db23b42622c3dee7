#pragma once

#include "engine/net/net.hpp"

namespace tokenrace::core {

/// The value of `--sequence`.
/// Names are separated by commas when there is one, which lets them hold spaces, and by spaces otherwise.
[[nodiscard]] std::vector<TransitionId> sequence_in(const Net& net, const std::string& text);

}  // namespace tokenrace::core
