#include "analysis/questions/controllers.hpp"

#include "analysis/questions/function_controllers.hpp"
#include "analysis/questions/planners.hpp"
#include "analysis/questions/tuned_net.hpp"
#include "engine/control/plan_controller.hpp"
#include "engine/net/marking_expressions.hpp"
#include "engine/net/survival.hpp"
#include "engine/shop/description.hpp"
#include "engine/shop/mean_net.hpp"
#include "engine/shop/net_features.hpp"
#include "engine/support/interrupt.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/options/commands.hpp"
#include "sim/checked_policy.hpp"
#include "sim/rollout/rollout.hpp"

namespace tokenrace::core {
namespace {

/// A run may plan afresh many times, so each such plan gets this fraction of the budget.
constexpr std::uint64_t kReplanShare = 100;
/// Work for each new plan, once a deviation has made one within a risk impossible. Those ignore risk.
constexpr std::uint64_t kBudgetAfterDeviation = 2000;
constexpr std::uint64_t kWorkOfUnusedHelp = 2000;
/// Sets the rollouts' random numbers apart from those of every run.
constexpr std::uint64_t kRolloutStream = ~std::uint64_t{0} - 7;
constexpr std::uint64_t kPilotFirings = 100'000;
/// As a share of the runs.
constexpr double kClearlyMoreReached = 0.1;

MadeController mpc_controller(const Problem& problem, const SimulationOptions& options) {
    MpcOptions settings = mpc_options(*problem.net, problem, options.search);
    settings.memory = memory_of(options);
    return {[net = problem.net, settings] { return make_mpc_controller(*net, settings); }};
}

/// What --await would gain, by two short searches.
std::optional<Awaiting> unused_help(const Problem& problem) try {
    const Net& net = *problem.net;
    if (!chance_may_help(net)) return std::nullopt;
    const PlannerOptions search{.max_states = problem.max_states, .max_expanded = kWorkOfUnusedHelp};
    const Schedule rival = find_plan(net, search).plan;
    const PlanResult shorter = find_awaiting_plan(net, rival, search);
    throw_if_interrupted();
    return awaiting_of(net, shorter, rival);
} catch (const NoAnswer&) {  // a limit of the planner, which the runs need not meet
    return std::nullopt;
}

MadeController plan_controller(const Problem& problem, const SimulationOptions& options) {
    const ControllerOptions& own = options.controller;
    refuse_if(options.search.await && own.max_risk, "await", "cannot be combined with --max-risk");
    const Net& plant = *problem.net;
    MadeController made;
    Net planning = without_failures(plant, find_failure_loops(plant));
    if (own.durations == Durations::mean) {
        refuse_if(own.max_risk.has_value(), "max-risk", "cannot be combined with --durations mean");
        MeanNet mean = mean_net(plant, problem.loaded->shop.get());
        planning = std::move(mean.net);
        made.report.caveats = std::move(mean.caveats);
    }
    PlannerOptions search{.max_states = problem.max_states,
                          .max_expanded = own.plan_budget.value_or(kDefaultPlanBudget),
                          .await = options.search.await,
                          .memory = memory_of(options)};
    PlanResult first = own.max_risk ? search_risk_front(problem, {.max_risk = own.max_risk}, {}).shortest
                                    : find_plan(planning, search);
    throw_if_interrupted();
    if (own.max_risk && !first.found) throw NoAnswer(first.reason);
    made.report.plan = {planning.scale().units(makespan(first.plan)), first.optimal,
                        first.found ? "" : first.reason};

    search.max_expanded =
        own.max_risk ? kBudgetAfterDeviation : std::max<std::uint64_t>(search.max_expanded / kReplanShare, 1);
    auto book = own.max_risk
                    ? std::make_shared<PlanBook>(problem.net, std::move(planning), search, std::move(first),
                                                 Ordering::total)
                    : std::make_shared<PlanBook>(problem.net, std::move(planning), search, std::move(first));
    made.factory = [book] { return make_plan_controller(book); };
    return made;
}

MadeController optimal_controller(const Problem& problem, const SimulationOptions& options) {
    const Net& net = *problem.net;
    OptimalOptions solving{memory_of(options), problem.max_states};
    if (options.controller.grid)
        solving.step = std::max<Time>(net.scale().ticks(*options.controller.grid), 1);
    MadeController made = mpc_controller(problem, options);
    ControllerReport::Policy& found = made.report.policy.emplace(ControllerReport::Policy{});
    const Stopwatch watch;
    CheckedPolicy checked;
    try {
        checked = solve_and_check(problem.net, solving, made.factory);
    } catch (const NoChance&) {
        return made;
    }
    const OptimalPolicy& policy = checked.policy;
    const PolicyCheck& check = checked.check;
    if (!check.agrees) {
        problem.warn(
            "the optimal policy failed its check: its own runs do not do what was solved for, so its figures "
            "cannot be trusted. Try a finer --grid, or --controller rollout");
    }
    found = {policy.goal_probability,
             policy.expected,
             policy.lower,
             policy.upper,
             policy.chance_of_leaving,
             {},
             policy.refinement_hit_limit,
             policy.states,
             policy.bytes,
             watch.seconds(),
             policy.goal_is_certain,
             {check.runs, check.reached, check.mean, check.agrees}};
    if (policy.step != 0) {
        found.grid = {net.scale().units(policy.step), policy.on_grid, policy.change, policy.has_regions,
                      policy.goal_probability_error};
    }
    made.factory = [kept = problem.net, policy, stand_in = made.factory] {
        return make_optimal_controller(*kept, policy, stand_in());
    };
    return made;
}

MadeController built_in_controller(const Problem& problem, BuiltInController controller,
                                   const SimulationOptions& options);

MadeController rollout_controller(const Problem& problem, const SimulationOptions& options) {
    require_known_laws(*problem.net, "the rollout controller");
    const ControllerOptions& own = options.controller;
    RolloutOptions rollout{memory_of(options), derive_seed(options.seed, kRolloutStream)};
    rollout.samples = own.rollouts.value_or(rollout.samples);
    rollout.budget = own.rollout_budget.value_or(rollout.budget);

    const auto tried = [&](BuiltInController name) {
        MadeController base = built_in_controller(problem, name, options);
        const Pilot pilot =
            pilot_runs(*problem.net, base.factory, rollout.memory, rollout.seed, kPilotFirings);
        MadeController made{[net = problem.net, policy = base.factory, pilot, rollout] {
            return make_rollout_controller(*net, policy, pilot, rollout);
        }};
        made.report.tuned = base.report.tuned;
        made.report.rollout = {controller_name(name), rollout.samples, rollout.budget};
        return std::pair(pilot.reached, made);
    };
    const BuiltInController base = own.base.value_or(BuiltInController::automatic);
    if (base == BuiltInController::optimal || base == BuiltInController::rollout)
        throw InputError("--base must be one of auto, race, mpc, plan, tuned");
    refuse_if(is_dispatching_rule(base), "base",
              "names a dispatching rule, which needs a shop and does not run its net");
    if (base != BuiltInController::automatic) return tried(base).second;
    // The race is by far the cheapest, but it walks into deadlocks and past exact goals.
    const auto race = tried(BuiltInController::race);
    if (race.first == 1) return race.second;
    const auto mpc = tried(BuiltInController::mpc);
    return mpc.first > race.first ? mpc.second : race.second;
}

/// Priorities and holds cannot look ahead, so on some nets they keep missing a goal that mpc finds.
MadeController tuned_or_mpc(const Problem& problem, const SimulationOptions& options) {
    const Net& net = *problem.net;
    MadeController made = tuned_net_controller(problem, options);
    const ControllerReport::Tuned fitted = made.report.tuned.value_or(ControllerReport::Tuned{});
    if (fitted.misses == 0) return made;
    const double reached = 1 - static_cast<double>(fitted.misses) / static_cast<double>(fitted.runs);
    const std::string missed =
        fmt::format("the tuned policy missed the goal in {} of {} trial runs", fitted.misses, fitted.runs);
    if (reached + kClearlyMoreReached < 1 && !options.controller.save_policy &&
        net.goal_kind() != Goal::Kind::deadlock && !net.has_expressions()) {
        MadeController mpc = mpc_controller(problem, options);
        const Pilot pilot = pilot_runs(net, mpc.factory, memory_of(options),
                                       derive_seed(options.seed, kRolloutStream), kPilotFirings);
        if (pilot.reached > reached + kClearlyMoreReached) {
            problem.warn(missed + ", so mpc decides instead");
            mpc.report.tuned = {.baseline = "mpc",
                                .is_baseline = true,
                                .candidates = fitted.candidates,
                                .work = fitted.work,
                                .budget = fitted.budget};
            return mpc;
        }
    }
    problem.warn(missed + ". It cannot look ahead for dead ends, as mpc does");
    return made;
}

MadeController built_in_controller(const Problem& problem, BuiltInController controller,
                                   const SimulationOptions& options) {
    if (controller == BuiltInController::race) return {};
    if (controller == BuiltInController::tuned) return tuned_or_mpc(problem, options);
    if (is_dispatching_rule(controller))
        throw InputError(
            fmt::format("{} is a dispatching rule, and cannot run a net", controller_name(controller)));
    require_marking_goal(*problem.net, fmt::format("the {} controller", controller_name(controller)));
    if (controller == BuiltInController::plan) return plan_controller(problem, options);
    if (controller == BuiltInController::optimal) return optimal_controller(problem, options);
    if (controller == BuiltInController::rollout) return rollout_controller(problem, options);
    return mpc_controller(problem, options);
}

bool has_own_run(const LoadedModel& loaded, const SimulationOptions& options) {
    return loaded.described_shop && !loaded.is_net_changed && options.scenario != Scenario::robust;
}

/// `--usage` gives the firings and tokens of a net, so it keeps a shop that is no more than its net on that
/// net.
bool asks_for_net_usage(const LoadedModel& loaded, const SimulationOptions& options) {
    const Shop* shop = loaded.described_shop.get();
    return options.usage && shop != nullptr && !options.objective && !options.controller.tuning_budget &&
           default_objective(*shop) == Objective::makespan && !feature_beyond_net(*shop);
}

/// Weights look like a chance branch, but only the race draws controllable transitions by them.
void warn_of_unused_weights(const Problem& problem, std::string_view controller) {
    const Net& net = *problem.modelled;
    for (const TransitionId t : net.moves()) {
        if (net.model().transitions[t].weight == 1) continue;
        return problem.warn(
            fmt::format("'{}' is controllable, so {} ignores its weight. A chance branch needs law = "
                        "\"constant(0)\", or --controller race",
                        net.name(t), controller));
    }
}

}  // namespace

void warn_of_unused_options(const Problem& problem, const ControllerReport& made,
                            const SimulationOptions& options) {
    const ControllerOptions& own = options.controller;
    const auto runs = [&](std::string_view name) {
        return made.name == name || (made.rollout && made.rollout->base == name);
    };
    const auto only_for = [&](std::string_view reader, bool is_given, std::string_view option) {
        problem.warn_if_unused(is_given && !runs(reader), option,
                               fmt::format("only {} reads it, and the controller is {}", reader, made.name));
    };
    if (!runs("optimal")) {  // which hands over to mpc
        only_for("mpc", options.search.depth.has_value(), "depth");
        only_for("mpc", options.search.horizon.has_value(), "horizon");
    }
    problem.warn_if_unused(options.search.await && !runs("mpc") && !runs("plan"), "await",
                           fmt::format("only mpc and plan read it, and the controller is {}", made.name));
    only_for("plan", own.durations.has_value(), "durations");
    only_for("plan", own.plan_budget.has_value(), "plan-budget");
    only_for("plan", own.max_risk.has_value(), "max-risk");
    only_for("rule", own.rule.has_value(), "rule");
    only_for("optimal", own.grid.has_value(), "grid");
    only_for("rollout", own.base.has_value(), "base");
    only_for("rollout", own.rollouts.has_value(), "rollouts");
    only_for("rollout", own.rollout_budget.has_value(), "rollout-budget");
    only_for("tuned", own.tuning_budget.has_value(), "tuning-budget");
    only_for("tuned", own.policy.has_value(), "policy");
    only_for("tuned", own.save_policy.has_value(), "save-policy");
    problem.warn_if_unused(options.objective && !problem.shop, "objective",
                           "a net's objective is its duration");
    problem.warn_if_unused(own.plan_budget && own.max_risk, "plan-budget",
                           "--max-risk has a search of its own");
    problem.warn_if_unused(options.restart_clocks && problem.net && problem.net->uncontrollables().empty(),
                           "memory", "nothing is uncontrollable");
}

AnyController resolved_controller(const AnyController& controller, const LoadedModel& loaded,
                                  const SimulationOptions& options) {
    const ControllerOptions& own = options.controller;
    if (own.function || own.rule_function) {
        if (controller_name(controller) != "auto" || own.rule || (own.function && own.rule_function))
            throw InputError("a function that decides cannot be combined with another controller or rule");
        return own.rule_function || has_own_run(loaded, options) ? BuiltInController::rule
                                                                 : BuiltInController::race;
    }
    const auto* built_in = std::get_if<BuiltInController>(&controller);
    if (built_in == nullptr || *built_in != BuiltInController::automatic) return controller;
    if (options.controller.policy || options.controller.save_policy) return BuiltInController::tuned;
    if (options.controller.rule) return BuiltInController::rule;
    const bool asks_for_mpc = options.search.depth || options.search.horizon || options.restart_clocks ||
                              asks_for_net_usage(loaded, options);
    if (!asks_for_mpc && has_own_run(loaded, options)) return BuiltInController::tuned;
    const bool can_plan =
        loaded.model.goal.kind != Goal::Kind::deadlock && first_expression(loaded.model).empty();
    return can_plan ? BuiltInController::mpc : BuiltInController::race;
}

Problem::Form form_for(const AnyController& controller, const LoadedModel& loaded,
                       const SimulationOptions& options) {
    const AnyController chosen = resolved_controller(controller, loaded, options);
    const auto* built_in = std::get_if<BuiltInController>(&chosen);
    if (built_in == nullptr) return Problem::Form::net;
    const bool is_possible = has_own_run(loaded, options) && !options.restart_clocks;
    if (is_dispatching_rule(*built_in) && !is_possible) {
        throw InputError(fmt::format(
            "{} is a dispatching rule, {}", controller_name(chosen),
            !loaded.described_shop ? "so it needs a shop, and this is a net"
                                   : "so it does not run the shop's net, to which --scenario 3, --memory and "
                                     "the options that change a goal or a transition apply"));
    }
    const BuiltInController decider = *built_in == BuiltInController::rollout
                                          ? options.controller.base.value_or(BuiltInController::automatic)
                                          : *built_in;
    const bool is_of_shops = decider == BuiltInController::automatic || decider == BuiltInController::tuned ||
                             is_dispatching_rule(decider);
    return is_possible && is_of_shops ? Problem::Form::shop : Problem::Form::net;
}

Problem controlled_problem(const Plant& plant, const AnyController& controller,
                           const SimulationOptions& options, const Listener& listener) {
    return {plant, options.scenario, options.search.max_states, listener,
            form_for(controller, *plant.loaded(), options)};
}

MadeController make_controller(const Problem& problem, const AnyController& controller,
                               const SimulationOptions& options) {
    const AnyController chosen = resolved_controller(controller, *problem.loaded, options);
    if (const RunController& function = options.controller.function) {
        MadeController made{adapt_controller(problem.net, memory_of(options), function), {"custom"}};
        warn_of_unused_options(problem, made.report, options);
        return made;
    }
    const std::string name = controller_name(chosen);
    if (name == "mpc" && controller_name(controller) == "auto" &&
        asks_for_net_usage(*problem.loaded, options)) {
        problem.warn(
            "since --usage asks for firings and tokens, mpc runs the shop's net. Without it, or with "
            "--controller tuned, the shop runs faster and gives the use of its resources all the same");
    }
    refuse_if(options.controller.max_risk && name != "plan" && name != "rollout", "max-risk",
              "needs --controller plan");
    if (name != "race" && name != "custom") warn_of_unused_weights(problem, name);
    const auto* custom = std::get_if<CustomController>(&chosen);
    MadeController made = custom != nullptr
                              ? MadeController{adapt_controller(problem.net, *custom)}
                              : built_in_controller(problem, std::get<BuiltInController>(chosen), options);
    made.report.name = name;
    if ((name == "mpc" || name == "plan") && !options.search.await && !options.controller.max_risk)
        made.report.awaiting = unused_help(problem);
    warn_of_unused_options(problem, made.report, options);
    return made;
}

}  // namespace tokenrace::core
