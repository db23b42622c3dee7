#pragma once

#include <functional>

#include "engine/scheduling/move_rng.hpp"
#include "engine/scheduling/score.hpp"

namespace tokenrace::core::scheduling {

/// A sequence with its score.
struct Candidate {
    Sequence sequence;
    Score score;
};

/// What one search may spend. Effort is as `Decoder::effort` counts it.
struct Stint {
    std::uint64_t effort = 0;
    Score good_enough;  ///< No plan beats it.
    std::function<bool()> must_stop;
};

/// Simulated annealing from `best`, which becomes the best plan met. The temperature falls from `heat` mean
/// steps to a fraction of that. Returns the effort spent.
std::uint64_t anneal(const Workload& work, const Scorer& scorer, double heat, const Stint& stint,
                     MoveRng& rng, Candidate& best);

}  // namespace tokenrace::core::scheduling
