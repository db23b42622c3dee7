// A question about a net as a rare event, with the guides that suit it.
#pragma once

#include "sim/rare/particle.hpp"

namespace tokenrace::core {

/// An empty `controller` stands for the race. Throws InputError when the net cannot be simulated.
[[nodiscard]] RareEvent net_event(const std::shared_ptr<const Net>& net, const ControllerFactory& controller,
                                  RunOptions options, const EventSpec& spec);

}  // namespace tokenrace::core
