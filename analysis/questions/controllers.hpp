// Makes the controller that the options name.
#pragma once

#include "engine/control/controller.hpp"
#include "io/plant/problem.hpp"
#include "tokenrace/simulate.hpp"

namespace tokenrace::core {

struct MadeController {
    ControllerFactory factory;  ///< Empty for the race. Keeps alive all that it needs.
    ControllerReport report;
};

/// `controller`, or what `automatic` stands for on this plant.
[[nodiscard]] AnyController resolved_controller(const AnyController& controller, const LoadedModel& loaded,
                                                const SimulationOptions& options);

[[nodiscard]] constexpr bool is_dispatching_rule(BuiltInController controller) {
    return controller >= BuiltInController::fifo && controller <= BuiltInController::rule;
}

/// Whether the controller takes a shop's own run, or its net. Throws InputError when it can take neither.
[[nodiscard]] Problem::Form form_for(const AnyController& controller, const LoadedModel& loaded,
                                     const SimulationOptions& options);
/// The plant in that form.
[[nodiscard]] Problem controlled_problem(const Plant& plant, const AnyController& controller,
                                         const SimulationOptions& options, const Listener& listener);

void warn_of_unused_options(const Problem& problem, const ControllerReport& made,
                            const SimulationOptions& options);

/// For a problem that has a net. Warns of the options that the controller does not read. A custom
/// controller's decision that is not among its choices throws InputError.
[[nodiscard]] MadeController make_controller(const Problem& problem, const AnyController& controller,
                                             const SimulationOptions& options);

[[nodiscard]] inline Memory memory_of(const SimulationOptions& options) {
    return options.restart_clocks ? Memory::restart : Memory::keep;
}

}  // namespace tokenrace::core
