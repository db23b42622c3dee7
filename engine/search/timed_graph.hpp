// The timed extended reachability graph: every timed state that the moves reach, each at its earliest time.
#pragma once

#include <cstdint>

#include "engine/net/net.hpp"

namespace tokenrace::core {

struct TimedGraphSize {
    bool complete = false;  ///< Otherwise the limit came first, and the counts are those so far.
    std::uint64_t states = 0;
    std::uint64_t edges = 0;
    std::size_t bytes_used = 0;
};

/// Explores whatever the goal and the constraints.
[[nodiscard]] TimedGraphSize explore_timed_graph(const Net& net, std::size_t max_states);

}  // namespace tokenrace::core
