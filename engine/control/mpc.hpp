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
    /// Count on random firings at their mean delays wherever that is shorter, and not only where it is
    /// needed.
    bool await = false;
    Memory memory = Memory::keep;  ///< What the firing of a constant does to the controllable clocks.
};

/// Algorithm 3 from the initial marking. Where the goal needs the plant's help, the plan has awaited steps.
/// With constants or `await`, it is a `TimedLookahead` that looks ahead, and the horizon plays no part.
[[nodiscard]] PlanResult plan_with_mpc(const Net& net, const MpcOptions& options);

/// The same choices for a running plant, each checked not to be a dead branch. `net` must outlive it.
[[nodiscard]] std::unique_ptr<Controller> make_mpc_controller(const Net& net, const MpcOptions& options);

/// The paper's controller alone, which takes a constant for one more random firing.
[[nodiscard]] std::unique_ptr<Controller> make_mpc_on_markings(const Net& net, const MpcOptions& options);

}  // namespace tokenrace::core
