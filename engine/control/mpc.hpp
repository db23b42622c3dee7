// Model predictive control: Algorithms 2 and 3 of Lefebvre (2017), with the errata of docs/papers.md.
#pragma once

#include "engine/control/controller.hpp"
#include "engine/net/plan.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {

struct MpcOptions {
    int depth = 5;          ///< The paper's greatest H.
    Time horizon = kNever;  ///< The paper's H-tau.
    std::size_t max_states = kDefaultMaxStates;
};

/// Algorithm 3 from the initial marking. Where the goal needs the plant's help, the plan has awaited steps.
[[nodiscard]] PlanResult plan_with_mpc(const Net& net, const MpcOptions& options);

/// The same choices for a running plant, each checked not to be a dead branch. `net` must outlive it.
[[nodiscard]] std::unique_ptr<Controller> make_mpc_controller(const Net& net, const MpcOptions& options);

}  // namespace tokenrace::core
