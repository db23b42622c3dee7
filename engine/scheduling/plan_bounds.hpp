// What no plan can beat. The bounds ignore buffers, and let the work on a group of stations be split freely.
#pragma once

#include "engine/scheduling/score.hpp"

namespace tokenrace::core::scheduling {

/// The value and the makespan are bounds each by itself. It is no plan when there can be none.
[[nodiscard]] Score bound_score(const Workload& work);

/// Every start and end is a multiple of this in a plan that waits only when it must.
[[nodiscard]] Time time_quantum(const Workload& work);

}  // namespace tokenrace::core::scheduling
