#include "analysis/questions/shop_setup.hpp"

#include "analysis/questions/controllers.hpp"
#include "analysis/questions/function_controllers.hpp"
#include "analysis/questions/tuned_shop.hpp"
#include "engine/shop/assumptions.hpp"
#include "engine/shop/description.hpp"
#include "io/options/commands.hpp"
#include "sim/shop/formula_rule.hpp"
#include "sim/shop/rules.hpp"

namespace tokenrace::core {
namespace {

std::shared_ptr<const ShopPlant> shop_plant_of(const Problem& problem) {
    try {
        return std::make_shared<const ShopPlant>(std::make_shared<const CompiledShop>(problem.shop));
    } catch (const InputError& error) {
        if (problem.loaded->file.empty()) throw;
        Source{problem.loaded->file}.fail(0, error.what());
    }
}

void add_shop_policy(const Problem& problem, BuiltInController controller, const SimulationOptions& options,
                     ShopSetup& setup) {
    if (controller == BuiltInController::rollout) {
        const BuiltInController base = options.controller.base.value_or(BuiltInController::automatic);
        add_shop_policy(problem, base == BuiltInController::automatic ? BuiltInController::tuned : base,
                        options, setup);
        return add_shop_rollout(problem, options, setup);
    }
    setup.report.name = controller_name(controller);
    if (controller == BuiltInController::tuned) return add_tuned_policy(problem, options, setup);
    if (const std::optional<DispatchRule> rule = find_dispatch_rule(setup.report.name)) {
        setup.policies_for = [rule = *rule](const auto& plant) {
            return rule_policies(*plant->compiled, rule);
        };
        setup.policies = setup.policies_for(setup.plant);
        const bool reads_dates = rule == DispatchRule::edd || rule == DispatchRule::mod;
        if (reads_dates && default_objective(*problem.shop) != Objective::tardiness)
            problem.warn(fmt::format("no order has a due date, so {} takes them as they are declared",
                                     setup.report.name));
        return;
    }
    if (const ControllerOptions& own = options.controller; own.function || own.rule_function) {
        setup.policies = own.function ? adapt_controller(setup.shop(), own.function)
                                      : function_policies(setup.shop(), own.rule_function);
        setup.report.name = "custom";
        return;
    }
    if (!options.controller.rule)
        throw InputError("--controller rule needs --rule, such as --rule \"2*work + queue_next\"");
    setup.policies_for = [formula = *options.controller.rule,
                          parameters = problem.loaded->parameters](const auto& plant) {
        return formula_policies(*plant->compiled, formula, parameters);
    };
    setup.policies = setup.policies_for(setup.plant);
}

}  // namespace

ShopSetup set_up_shop(const Problem& problem, const AnyController& controller,
                      const SimulationOptions& options) {
    refuse_if(options.controller.max_risk.has_value(), "max-risk", "needs --controller plan");
    ShopSetup setup{shop_plant_of(problem)};
    for (const std::string& warning : restart_warnings(*problem.shop)) problem.warn(warning);
    for (const std::string& warning : setup.shop().warnings) problem.warn(warning);
    setup.run.objective = objective_of(problem, options);
    setup.run.max_firings = options.max_firings.value_or(setup.run.max_firings);
    if (options.max_time) setup.run.max_time = setup.shop().scale.ticks(*options.max_time);
    const AnyController chosen = resolved_controller(controller, *problem.loaded, options);
    add_shop_policy(problem, std::get<BuiltInController>(chosen), options, setup);
    warn_of_unused_options(problem, setup.report, options);
    problem.warn_if_unused(options.search.max_states.has_value(), "max-states",
                           setup.report.name + " stores no states");
    return setup;
}

Objective objective_of(const Problem& problem, const SimulationOptions& options) {
    const Objective usual = default_objective(*problem.shop);
    const Objective objective = options.objective.value_or(usual);
    if (usual != Objective::tardiness && (objective == Objective::tardiness || objective == Objective::late))
        problem.warn("no order has a due date, so none is ever late");
    return objective;
}

}  // namespace tokenrace::core
