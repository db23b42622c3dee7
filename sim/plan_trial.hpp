// The experiments behind a plan's risk: fire the plan until it ends or something random fires.
#pragma once

#include "sim/simulator.hpp"

namespace tokenrace::core {

enum class PlanWaits : std::uint8_t {
    fixed,        ///< As planned.
    exponential,  ///< Each of the same mean, as Proposition 1 assumes. It sees exponential transitions only.
};

/// Names each move of `plan` when that makes it fire at its time, and otherwise waits.
[[nodiscard]] std::unique_ptr<Controller> make_timetable(const Net& net, const Schedule& plan);

/// A run that deviates stops there, as `cut_off`; with a plan that is not exact, at once.
/// `plan` fires each step as early as its order allows.
[[nodiscard]] SimulatorFactory plan_trials(const std::shared_ptr<const Net>& net, Schedule plan,
                                           PlanWaits waits, std::uint64_t seed);

}  // namespace tokenrace::core
