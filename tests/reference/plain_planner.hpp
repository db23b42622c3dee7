// Shortest makespans by brute force on the plain rules.
#pragma once

#include <map>
#include <optional>

#include "tests/reference/plain_net.hpp"

namespace tokenrace::test {

/// For every timed state that the controllable transitions reach before the goal, the least time from it to
/// the goal: infinity when there is none. Nothing when there are more than `most_states`.
[[nodiscard]] std::optional<std::map<PlainState, double>> plain_times_left(const Model& model,
                                                                           std::size_t most_states);

}  // namespace tokenrace::test
