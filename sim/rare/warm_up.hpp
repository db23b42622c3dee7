// How long a plant takes to forget its start.
#pragma once

#include "sim/rare/particle.hpp"

namespace tokenrace::core {

struct Forgetting {
    Time time = 0;
    /// False when some count or clock still recalled the start at the end of the longest trial run.
    bool is_settled = true;
};

/// From one long run: ten times the lag at which all that a controller observes has lost most of its
/// autocorrelation, and several lives of each ageing clock. Throws NoAnswer if the run stops.
[[nodiscard]] Forgetting find_forgetting(Particle& particle, std::uint64_t seed, double effort);

}  // namespace tokenrace::core
