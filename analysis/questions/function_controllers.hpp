// A user's functions as the controllers that runs ask. A decision that is not among the choices throws
// InputError.
#pragma once

#include "engine/control/controller.hpp"
#include "sim/run.hpp"
#include "sim/shop/shop_policy.hpp"
#include "tokenrace/controller.hpp"

namespace tokenrace::core {

/// Throws InputError unless `run`, which is at a decision or over, may take `choice`.
void require_choice(Run& run, Choice choice);

[[nodiscard]] ControllerFactory adapt_controller(std::shared_ptr<const Net> net, CustomController custom);
[[nodiscard]] ControllerFactory adapt_controller(std::shared_ptr<const Net> net, Memory memory,
                                                 RunController function);
[[nodiscard]] ShopPolicyFactory adapt_controller(const CompiledShop& shop, RunController function);

}  // namespace tokenrace::core
