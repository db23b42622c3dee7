// The experiments behind a plan's risk: fire the plan until it ends or something uncontrollable fires.
#pragma once

#include "sim/simulator.hpp"

namespace tokenrace::core {

enum class PlanWaits : std::uint8_t {
    fixed,        ///< As planned.
    exponential,  ///< Each of the same mean, as Proposition 1 assumes. It sees exponential transitions only.
};

/// A run that deviates stops there, as `cut_off`. `plan` fires each step as early as its order allows.
[[nodiscard]] SimulatorFactory plan_trials(std::shared_ptr<const Net> net, Schedule plan, PlanWaits waits,
                                           std::uint64_t seed);

}  // namespace tokenrace::core
