// Small changes to a priority policy, aimed at choices that its runs have met.
#pragma once

#include "sim/priorities/priority_policy.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {

/// A decision in a run.
struct SeenChoice {
    TransitionId move = 0;
    Marking marking;
    std::vector<TransitionId> rivals;  ///< The enabled moves that `move` disables.
};

/// Changes a priority, a yield or a hold of `policy`, so that it may decide otherwise in a case like `seen`.
void vary_policy(const Net& net, const SeenChoice& seen, Stream& stream, PriorityPolicy& policy);

/// The holds, their ranges and the yields. Of two policies that do equally well, the one with fewer is kept.
[[nodiscard]] std::size_t complexity_of(const PriorityPolicy& policy);

}  // namespace tokenrace::core
