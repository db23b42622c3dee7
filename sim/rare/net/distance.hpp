// Importance from the structure of a net of any size.
#pragma once

#include "sim/rare/guides/condition.hpp"
#include "sim/rare/net/net_particle.hpp"

namespace tokenrace::core {

/// Works back from the condition to the firings that would close its gap, then to those that would enable
/// them, and so on. Each firing costs about minus the logarithm of its chance against its rivals, and less as
/// its clock runs down. Null when the condition holds at the start.
[[nodiscard]] SharedGuide distance_guide(std::shared_ptr<const WatchedNet> watched,
                                         const Condition& condition);

/// The user's own importance: greater values are nearer to the event.
[[nodiscard]] SharedGuide expression_guide(const std::shared_ptr<const WatchedNet>& watched,
                                           Expression importance, std::uint64_t seed);

}  // namespace tokenrace::core
