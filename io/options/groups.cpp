#include "io/options/groups.hpp"

#include "engine/control/mpc.hpp"
#include "io/text/expression.hpp"
#include "sim/rollout/rollout.hpp"
#include "sim/tuning/shop_rollout.hpp"

namespace tokenrace::core {
namespace {

/// By BuiltInController.
constexpr std::array kControllerNames{"auto", "mpc", "race", "plan", "optimal", "rollout", "tuned", "fifo",
                                      "spt",  "lpt", "edd",  "mwkr", "lrm",     "mod",     "atc",   "rule"};

void bind_parameters(OptionList& list, std::map<std::string, double>& parameters) {
    const auto read = [&parameters](const std::string& setting) {
        const std::size_t equals = setting.find('=');
        if (equals == std::string::npos)
            throw InputError(fmt::format("--set is '{}'; it must be NAME=VALUE", setting));
        try {
            parameters[setting.substr(0, equals)] =
                evaluate(std::string_view(setting).substr(equals + 1), {});
        } catch (const InputError& error) {
            throw InputError(fmt::format("--set {} has the value {}", setting, error.what()));
        }
    };
    list.add({"set", "NAME=VALUE", "Override a parameter of the model", "", OptionSpec::Kind::repeatable},
             read, [&parameters] {
                 Option::Texts texts;
                 for (const auto& [name, value] : parameters)
                     texts.push_back(fmt::format("{}={}", name, value));
                 return texts;
             });
}

void bind_sheets(OptionList& list, SheetOptions& sheets) {
    const auto read = [&sheets](const std::string& given) {
        const std::size_t equals = given.find('=');
        if (equals == std::string::npos)
            throw InputError(fmt::format("--column is '{}'; it must be FIELD=HEADER", given));
        sheets.columns[given.substr(0, equals)] = given.substr(equals + 1);
    };
    list.add(
        {"column", "FIELD=HEADER", "For sheets: read a field from this column, such as duration=\"Std Min\"",
         "", OptionSpec::Kind::repeatable},
        read, [&sheets] {
            Option::Texts texts;
            for (const auto& [field, header] : sheets.columns)
                texts.push_back(fmt::format("{}={}", field, header));
            return texts;
        });
    const auto bind = [&list](OptionSpec spec, std::string& field) {
        list.add(
            std::move(spec), [&field](const std::string& given) { field = given; },
            [&field] { return field.empty() ? Option::Texts{} : Option::Texts{field}; });
    };
    bind({"start", "DATE",
          "For sheets: the present time, such as 2027-01-06T06:00 (default: the midnight before the earliest "
          "release)"},
         sheets.start);
    bind({"unit", "UNIT", "For sheets: s, min, h or d, the unit of the times whose columns have none"},
         sheets.unit);
    bind({"dates", "ORDER", "For sheets: dmy or mdy, the order in dates such as 04/01/2027"}, sheets.dates);
}

void bind_controller_name(OptionList& list, AnyController& controller) {
    OptionSpec spec{"controller", "NAME",
                    "Who decides what starts. Those from fifo on are a shop's dispatching rules (default: "
                    "tuned for a shop; for a net mpc, or race when the goal is a deadlock)"};
    spec.choices.assign(kControllerNames.begin() + 1, kControllerNames.end());
    const auto read = [&controller, spec](const std::string& given) {
        controller = static_cast<BuiltInController>(OptionList::choice_in(spec, given) + 1);
    };
    list.add(spec, read, [&controller] {
        const auto* built_in = std::get_if<BuiltInController>(&controller);
        const bool is_named = built_in != nullptr && *built_in != BuiltInController::automatic;
        return is_named ? Option::Texts{controller_name(controller)} : Option::Texts{};
    });
}

}  // namespace

std::string controller_name(const AnyController& controller) {
    const auto* built_in = std::get_if<BuiltInController>(&controller);
    return built_in == nullptr ? "custom" : kControllerNames.at(static_cast<std::size_t>(*built_in));
}

void bind_model(OptionList& list, Settings& settings, Scenario& scenario,
                std::optional<std::uint64_t>& max_states) {
    const std::size_t first = list.options.size();
    LoadOptions& load = settings.load;
    bind_parameters(list, load.parameters);
    bind_sheets(list, load.sheets);
    list.choice({"interrupted", "KIND",
                 "For a shop: whether all work starts over after a repair, or goes on where it stopped "
                 "(default: as its file says)"},
                load.interrupted,
                {{"restart", InterruptedWork::restart}, {"resume", InterruptedWork::resume}});
    list.texts({"shift", "NAME=HOURS",
                "For a shop: when a resource works, such as \"saw=Mon-Fri 06:00-22:00\", 24/7, or shifts by "
                "name with + between"},
               load.shift);
    list.choice({"scenario", "S",
                 "1: nothing is random; 2: as modelled; 3: only the robust transitions may be fired", "2"},
                scenario,
                {{"1", Scenario::ideal},
                 {"ideal", Scenario::ideal},
                 {"2", Scenario::nominal},
                 {"nominal", Scenario::nominal},
                 {"3", Scenario::robust},
                 {"robust", Scenario::robust}});
    list.text({"goal", "SUM", "The goal: at least these tokens, such as \"5*done\""}, load.goal);
    list.text({"goal-exactly", "SUM", "The goal: these tokens and no others"}, load.goal_exactly);
    list.flag({"goal-deadlock", "", "The goal: any marking in which nothing can fire"}, load.goal_deadlock);
    list.whole({"max-states", "N", "Most states that a search may store", std::to_string(kDefaultMaxStates)},
               max_states, 1, 2'000'000'000);
    list.texts({"delay", "NAME=D", "Make a transition controllable, with this delay. NAME may hold * and ?"},
               load.delay);
    list.texts({"rate", "NAME=R", "Make a transition uncontrollable and exponential, at this rate"},
               load.rate);
    list.texts(
        {"law", "NAME=LAW", "Make a transition uncontrollable, with a law such as \"weibull(1.5, 4)\""},
        load.law);
    list.texts({"controllable", "NAME", "Make a transition controllable, with its mean wait as its delay"},
               load.controllable);
    list.texts({"uncontrollable", "NAME", "Make a transition fire by itself when its delay runs out"},
               load.uncontrollable);
    list.texts({"servers", "NAME=N", "Cap a transition's degree; inf lifts the cap"}, load.servers);
    list.flag({"supervise", "", "Replace each `require` constraint by a monitor place that enforces it"},
              load.supervise);
    list.name_group(first, "model");
    list.flag(json_option(), settings.outputs.json);
}

void bind_controller(OptionList& list, AnyController& controller, SimulationOptions& options) {
    const std::size_t first = list.options.size();
    ControllerOptions& own = options.controller;
    const RolloutOptions rollout;
    bind_controller_name(list, controller);
    list.text({"rule", "EXPRESSION",
               "For a shop: start the operation for which this is least, such as \"2*work + queue_next\""},
              own.rule);
    bind_objective(list, options.objective);
    list.choice({"memory", "KIND", "Whether controllable clocks survive an uncontrollable firing", "keep"},
                options.restart_clocks, {{"keep", false}, {"restart", true}});
    bind_seed(list, options.seed);
    bind_lookahead(list, options.search);
    list.flag(await_option(), options.search.await);
    list.choice(durations_option(), own.durations,
                {{"nominal", Durations::nominal}, {"mean", Durations::mean}});
    list.whole(
        {"plan-budget", "N",
         "Work for the plan controller's first plan, in states and steps; a later plan gets a hundredth",
         std::to_string(kDefaultPlanBudget)},
        own.plan_budget, 1);
    list.number(max_risk_option(), own.max_risk, 0, 1);
    list.number({"grid", "STEP",
                 "For optimal: refine the grid of clock values down to this step (default: until the value "
                 "settles or the grid grows large)"},
                own.grid, 1e-100);
    list.choice({"base", "NAME", "For rollout: the policy that its futures follow", "auto"}, own.base,
                {{"auto", BuiltInController::automatic},
                 {"race", BuiltInController::race},
                 {"mpc", BuiltInController::mpc},
                 {"plan", BuiltInController::plan},
                 {"tuned", BuiltInController::tuned},
                 {"fifo", BuiltInController::fifo},
                 {"spt", BuiltInController::spt},
                 {"lpt", BuiltInController::lpt},
                 {"edd", BuiltInController::edd},
                 {"mwkr", BuiltInController::mwkr},
                 {"lrm", BuiltInController::lrm},
                 {"mod", BuiltInController::mod},
                 {"atc", BuiltInController::atc},
                 {"rule", BuiltInController::rule}});
    list.whole(
        {"rollouts", "N",
         fmt::format(
             "For rollout: most futures for each option of a choice. A shop has {} unless this is given",
             ShopRolloutOptions{}.samples),
         std::to_string(rollout.samples)},
        own.rollouts, 1, 1'000'000);
    list.whole({"rollout-budget", "N",
                "For rollout: simulated firings after which a choice is made. A shop's choices share a "
                "budget unless this is given",
                std::to_string(rollout.budget)},
               own.rollout_budget, 1);
    list.whole({"tuning-budget", "N",
                "For tuned: the work of fitting, in simulated events (default: 30 million for a net; for a "
                "shop by its size, up to 400 million)"},
               own.tuning_budget, 1);
    list.text({"policy", "FILE", "For tuned: follow this saved policy, and fit none"}, own.policy);
    list.text({"save-policy", "FILE", "For tuned: write the fitted policy", "", kIncidental},
              own.save_policy);
    list.name_group(first, "controller");
}

void bind_objective(OptionList& list, std::optional<Objective>& objective) {
    list.choice(
        {"objective", "NAME",
         "For a shop: what to make least (default: tardiness if an order has a due date, else makespan)"},
        objective,
        {{"tardiness", Objective::tardiness},
         {"makespan", Objective::makespan},
         {"late", Objective::late},
         {"flow", Objective::flow}});
}

void bind_lookahead(OptionList& list, SearchOptions& search) {
    list.whole({"depth", "H", "Most firings that mpc looks ahead", std::to_string(MpcOptions{}.depth)},
               search.depth, 1, 200);
    list.number({"horizon", "TIME", "Most time that mpc looks ahead (default: no limit)"}, search.horizon, 0);
}

void bind_seed(OptionList& list, std::uint64_t& seed) {
    list.whole({"seed", "N", "Seed of the random numbers", "1"}, seed, 0,
               std::numeric_limits<std::int64_t>::max());
}

void bind_report(OptionList& list, Outputs& outputs) {
    list.text({"report", "FILE",
               "Write an HTML page with charts; or, to a .md or .tex file, the tables in Markdown or LaTeX",
               "", kIncidental},
              outputs.report);
    list.text({"figures", "DIR", "Write each chart as an SVG file", "", kIncidental}, outputs.figures);
}

void bind_threads(OptionList& list, Settings& settings) {
    list.whole({"threads", "N", "Threads to use (default: all cores)", "", kIncidental}, settings.threads, 1,
               1024);
}

void bind_campaign(OptionList& list, Settings& settings) {
    bind_threads(list, settings);
    list.text({"checkpoint", "FILE", "Save progress in this file, and continue from it if it exists", "",
               kIncidental},
              settings.checkpoint.file);
    list.number(checkpoint_every_option(), settings.checkpoint.seconds, 0);
}

OptionSpec runs_option() {
    return {"runs", "N", "How many runs to simulate", std::to_string(SimulationOptions{}.runs)};
}

OptionSpec durations_option() {
    return {"durations", "KIND", "Plan on the nominal durations, or on their means under failures",
            "nominal"};
}

OptionSpec await_option() {
    return {"await", "", "Count on random firings, at their mean delays, wherever that is shorter"};
}

OptionSpec max_risk_option() {
    return {"max-risk", "P", "Plan so that an uncontrollable transition fires with probability at most P"};
}

OptionSpec checkpoint_every_option() {
    return {"checkpoint-every", "SECONDS", "Time between saves of the checkpoint",
            fmt::to_string(kDefaultCheckpointSeconds), kIncidental};
}

OptionSpec json_option() {
    return {"json", "", "Print one JSON object in place of the tables", "", kIncidental};
}

}  // namespace tokenrace::core
