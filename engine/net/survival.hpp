// How long a clock of each law is likely to last.
#pragma once

#include "engine/net/net.hpp"

namespace tokenrace::core {

/// Throws InputError when a transition's law is `unknown`. `user` is what needs them: "the rollout
/// controller".
void require_known_laws(const Net& net, std::string_view user);

/// Whether every clock of this law lasts exactly its mean: `constant`, or a law with no spread.
[[nodiscard]] bool has_fixed_length(const Timing& timing);

/// No clock of this law runs out sooner.
[[nodiscard]] double least_length(const Timing& timing);
/// No clock of this law lasts longer. Infinite for most laws.
[[nodiscard]] double greatest_length(const Timing& timing);

/// -log P(a clock lasts longer than `age`), in the model's time unit. Infinite past the law's support.
/// The law must have spread, and must not be `unknown`.
[[nodiscard]] double cumulative_hazard(const Timing& timing, double age);

}  // namespace tokenrace::core
