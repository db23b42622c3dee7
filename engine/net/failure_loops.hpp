// The interruption and unreliable-resource subnets of Hayane and Lefebvre, Figures 3 and 4.
#pragma once

#include <vector>

#include "engine/net/net.hpp"

namespace tokenrace::core {

/// `failure` moves a token from `up` to `down`, and `repair` moves it back. They do nothing else, nothing
/// else touches `down`, and neither the goal nor any transition needs the token to be away.
struct FailureLoop {
    PlaceId up = 0;
    PlaceId down = 0;
    TransitionId failure = 0;  ///< Uncontrollable, and no constant.
    TransitionId repair = 0;   ///< Uncontrollable, or a move.
};

/// In the order of their failures. O(arcs).
[[nodiscard]] std::vector<FailureLoop> find_failure_loops(const Net& net);

/// The same net with `loops` absent, but for the repairs of what is down at the start.
[[nodiscard]] Net without_failures(const Net& net, std::span<const FailureLoop> loops);

/// `marking` once every one of `loops` is repaired.
[[nodiscard]] Marking repaired(MarkingView marking, std::span<const FailureLoop> loops);

}  // namespace tokenrace::core
