// The rollout controller, as docs/policies.md describes it.
#pragma once

#include "sim/rollout/futures.hpp"

namespace tokenrace::core {

struct RolloutOptions {
    Memory memory = Memory::keep;
    std::uint64_t seed = 1;            ///< Not that of any plant.
    std::uint64_t samples = 64;        ///< Most futures for each option.
    std::uint64_t budget = 1'000'000;  ///< Firings simulated for one decision, after which no sample starts.
};

/// An empty `base` stands for the race. `pilot` is its trial, which sets how long a future may last and what
/// a miss costs. `net` must outlive the controller.
[[nodiscard]] std::unique_ptr<Controller> make_rollout_controller(const Net& net,
                                                                  const ControllerFactory& base,
                                                                  const Pilot& pilot,
                                                                  const RolloutOptions& options);

}  // namespace tokenrace::core
