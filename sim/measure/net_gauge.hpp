#pragma once

#include "engine/expression/expression.hpp"
#include "sim/measure/gauge.hpp"

namespace tokenrace::core {

/// The signals are each place's tokens, then each transition's firings, then `expressions`. An empty
/// `controller` stands for the race. Throws InputError when the net cannot be simulated.
[[nodiscard]] GaugedPlant gauged_net(std::shared_ptr<const Net> net, ControllerFactory controller,
                                     const RunOptions& options, std::vector<Expression> expressions);

}  // namespace tokenrace::core
