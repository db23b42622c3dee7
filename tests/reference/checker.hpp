// Replays a plan or a trace on the plain rules.
#pragma once

#include <string>

#include "engine/net/plan.hpp"

namespace tokenrace::test {

/// "" when every firing is enabled, permitted by the scenario and no sooner than its clock, and the
/// constraints hold throughout. Otherwise the first fault. An uncontrollable firing may come at any time.
[[nodiscard]] std::string trace_fault(const core::Net& net, const core::Schedule& firings,
                                      bool restart = false);

/// The same, and the plan must end at the goal.
[[nodiscard]] std::string plan_fault(const core::Net& net, const core::Schedule& plan);

}  // namespace tokenrace::test
