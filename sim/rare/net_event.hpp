// A question about a net as a rare event, with the guides that suit it.
#pragma once

#include "sim/rare/particle.hpp"

namespace tokenrace::core {

struct NetEventSpec {
    RareEvent::Kind kind = RareEvent::Kind::reach;
    Arrival arrival;  ///< For the long run, the net must have neither goal nor constraints.
    Time horizon = kNever;
    std::optional<Expression> importance;  ///< The user's own, in place of every other guide.
};

/// An empty `controller` stands for the race. Throws InputError when the net cannot be simulated.
[[nodiscard]] RareEvent net_event(const std::shared_ptr<const Net>& net, const ControllerFactory& controller,
                                  RunOptions options, const NetEventSpec& spec);

}  // namespace tokenrace::core
