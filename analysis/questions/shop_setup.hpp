// All that the runs of a shop need, from the options of a question.
#pragma once

#include "io/plant/problem.hpp"
#include "sim/shop/shop_run.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::core {

struct ShopSetup {
    std::shared_ptr<const ShopPlant> plant;
    ShopPolicyFactory policies;
    ShopRunOptions run;
    ControllerReport report;
    /// The same policy for the shop with more jobs at its end. Empty when that takes a new `set_up_shop`.
    std::function<ShopPolicyFactory(const std::shared_ptr<const ShopPlant>&)> policies_for;

    [[nodiscard]] const CompiledShop& shop() const { return *plant->compiled; }
    /// With a policy of its own.
    [[nodiscard]] ShopRun new_run() const { return {plant, policies(), run}; }
};

/// `problem` is a shop alone, and `form_for` gave that form to `controller`. Warns of what is assumed, and of
/// the options that are not read. Throws InputError and NoAnswer.
[[nodiscard]] ShopSetup set_up_shop(const Problem& problem, const AnyController& controller,
                                    const SimulationOptions& options);

/// For a shop in either form. Warns when it can only be 0.
[[nodiscard]] Objective objective_of(const Problem& problem, const SimulationOptions& options);

}  // namespace tokenrace::core
