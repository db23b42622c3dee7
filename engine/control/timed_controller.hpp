// The mpc and plan controllers, for a plant whose constants they must foresee.
#pragma once

#include "engine/control/mpc.hpp"

namespace tokenrace::core {

/// Whether `plant` has a constant that the controllers on markings would misjudge. They do cope with repairs,
/// and with chance branches that the goal needs and that no move competes with.
[[nodiscard]] bool needs_foresight(const Net& plant);

/// Follows `plan` while that is possible. From then on, or with no plan, it follows the windows of a
/// `TimedLookahead`. Where those show no way on, it asks `fallback`. `plant` must outlive it.
[[nodiscard]] std::unique_ptr<Controller> make_timed_controller(const Net& plant, const MpcOptions& options,
                                                                const Schedule& plan,
                                                                std::unique_ptr<Controller> fallback);

/// The windows of a `TimedLookahead` from the initial marking, one after the other.
[[nodiscard]] PlanResult plan_by_windows(const Net& plant, const MpcOptions& options);

}  // namespace tokenrace::core
