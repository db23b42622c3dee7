// Who picks the controllable transitions in a run.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <variant>

#include "tokenrace/model.hpp"

namespace tokenrace {

/// An enabled transition that the controller may name.
struct Choice {
    TransitionId transition = 0;
    double wait = 0;  ///< Until it can fire.
};

/// What a controller sees. The spans last only for the call.
struct Observation {
    double time = 0;
    std::span<const Tokens> marking;   ///< By place.
    std::span<const Choice> choices;   ///< In declaration order. May be empty.
    std::optional<TransitionId> last;  ///< What has just fired; empty at the start.
    std::uint64_t seed = 0;            ///< For your own random numbers. Fixed within a run.
};

/// Asked at the start and after every firing. It names one of the choices, which fires after its wait unless
/// an uncontrollable transition comes first, or it returns nothing to wait for one of those.
///
/// Each run gets a fresh copy, so what a mutable lambda captures by value is its memory of that run. Copies
/// run on several threads at once.
using CustomController = std::function<std::optional<TransitionId>(const Observation&)>;

/// The values of the program's `--controller`. `automatic` is `mpc`, or `race` when the goal is a deadlock.
enum class BuiltInController { automatic, mpc, race, plan, optimal, rollout };

using AnyController = std::variant<BuiltInController, CustomController>;

}  // namespace tokenrace
