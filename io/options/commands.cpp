#include "io/options/commands.hpp"

#include "engine/search/planner.hpp"
#include "engine/support/spelling.hpp"
#include "io/options/groups.hpp"
#include "io/options/measures.hpp"
#include "sim/simulator.hpp"

namespace tokenrace::core {
namespace {

void bind_run(OptionList& list, Settings& settings) {
    list.text(
        {"out", "DIR",
         "Folder for results.json, results.csv, report.html, its tables and figures, and the checkpoint",
         StudyOptions{}.out, kIncidental},
        settings.study.out);
    list.flag({"resume", "", "Continue from the checkpoint in that folder, if there is one", "", kIncidental},
              settings.study.resume);
    list.number(checkpoint_every_option(), settings.study.checkpoint_seconds, 0);
    bind_threads(list, settings);
    list.flag(json_option(), settings.outputs.json);
}

void bind_shop_tables(OptionList& list, Outputs& outputs, std::string schedule_help) {
    list.text({"schedule", "FILE", std::move(schedule_help), "", kIncidental}, outputs.schedule);
    list.text(
        {"orders", "FILE", "For a shop: write when each order is done, as CSV or .xlsx", "", kIncidental},
        outputs.orders);
}

/// `--runs` is the count, and under `--precision` the cap.
void bind_stopping(OptionList& list, SimulationOptions& options) {
    list.add(
        runs_option(),
        [&options](const std::string& given) {
            options.max_runs = options.runs = OptionList::whole_in("runs", given, 1);
        },
        [&options] {
            if (options.precision && !options.max_runs) return Option::Texts{};
            return Option::Texts{std::to_string(options.precision ? *options.max_runs : options.runs)};
        });
    list.number({"precision", "P",
                 "Go on until the 95% interval's half-width is this share of the mean; --runs is then a cap"},
                options.precision, 1e-9, 1);
    list.whole({"min-runs", "N", "Fewest runs under --precision, so that rare failures are seen",
                std::to_string(kDefaultMinRuns)},
               options.min_runs, 2);
}

void bind_run_limits(OptionList& list, SimulationOptions& options) {
    list.number({"deadline", "TIME", "Also give the probability of not reaching the goal by then"},
                options.deadline, 0);
    list.whole({"max-firings", "N", "Cut a run off after this many firings",
                std::to_string(RunOptions{}.max_firings)},
               options.max_firings, 1);
    list.number({"max-time", "TIME", "Cut a run off at this time (default: no limit)"}, options.max_time, 0);
}

void bind_simulate(OptionList& list, Settings& settings) {
    SimulationOptions& options = settings.simulation;
    bind_stopping(list, options);
    bind_run_limits(list, options);
    list.flag({"usage", "", "Also give the use of each resource, mean firings and mean tokens"},
              options.usage);
    list.flag({"paired", "",
               "Make race meet the same failures as every other controller does with this seed; slower"},
              options.paired);
    bind_controller(list, settings.controller, options);
    list.text({"trace", "FILE",
               "Write a run's firings, or a shop's operations, as CSV, or as JSON if FILE ends in .json", "",
               kIncidental},
              settings.outputs.trace);
    list.whole({"trace-runs", "N", "How many runs the trace covers", "1", kIncidental},
               settings.outputs.trace_runs, 1);
    bind_shop_tables(list, settings.outputs,
                     "For a shop: write the schedule in which nothing fails, as CSV or .xlsx");
    bind_report(list, settings.outputs);
    bind_campaign(list, settings);
    bind_model(list, settings, options.scenario, options.search.max_states);
}

void bind_compare(OptionList& list, Settings& settings) {
    SimulationOptions& options = settings.simulation;
    list.texts({"case", "CHANGES",
                "Options and parameters between commas, such as controller=edd,saw.count=2 or "
                "\"saw.shift=Mon-Fri 06:00-22:00\". Each case is compared with the first"},
               settings.compare.cases);
    list.flag({"improve", "",
               "Rank what these gain: for a shop's resources a unit more, repairs twice as fast and a shift "
               "more; for a net a token more and transitions twice as fast"},
              settings.compare.improve);
    bind_measures(list, settings.measure);
    bind_stopping(list, options);
    bind_run_limits(list, options);
    bind_controller(list, settings.controller, options);
    bind_report(list, settings.outputs);
    bind_campaign(list, settings);
    bind_model(list, settings, options.scenario, options.search.max_states);
}

void bind_plan(OptionList& list, Settings& settings) {
    using Method = tokenrace::Planner;
    PlanOptions& options = settings.plan;
    const BeamFilters beam;
    bind_objective(list, options.objective);
    list.choice({"planner", "NAME", "How to search", "auto"}, options.planner,
                {{"auto", Method::automatic},
                 {"mpc", Method::mpc},
                 {"dijkstra", Method::dijkstra},
                 {"astar", Method::astar},
                 {"beam", Method::beam}});
    list.choice({"heuristic", "BOUND", "The lower bound on the time left", "best"}, options.heuristic,
                {{"path", Bound::path}, {"tree", Bound::tree}, {"load", Bound::load}, {"best", Bound::best}});
    list.number(
        {"time-limit", "SECONDS",
         fmt::format(
             "Stop with the best plan so far (default: {} for auto without --max-expanded, else none)",
             kDefaultPlanSeconds)},
        options.time_limit, 0);
    list.whole({"max-expanded", "N", "Stop after this much work: states expanded, and steps of local search"},
               options.max_expanded, 1);
    list.whole({"beam-global", "N", "Most candidates that beam keeps", std::to_string(beam.global)},
               options.beam_global, 1);
    list.whole(
        {"beam-local", "N", "Most successors of one candidate that beam keeps", std::to_string(beam.local)},
        options.beam_local, 1);
    list.choice({"beam-ties", "ORDER",
                 "Of candidates of equal cost, beam takes the latest or the earliest first", "deep"},
                options.beam_deepest_first, {{"deep", true}, {"wide", false}});
    list.flag({"grade", "", "Also run auto, and report how far the plan is from that one"}, options.grade);
    bind_lookahead(list, options.search);
    list.flag(await_option(), options.search.await);
    list.choice(durations_option(), options.durations,
                {{"nominal", Durations::nominal}, {"mean", Durations::mean}});
    list.number(max_risk_option(), options.max_risk, 0, 1);
    list.flag({"pareto", "", "List every plan that no other beats in both makespan and risk"},
              options.pareto);
    bind_threads(list, settings);
    bind_shop_tables(list, settings.outputs, "Write the schedule as CSV or .xlsx");
    bind_report(list, settings.outputs);
    bind_model(list, settings, options.scenario, options.search.max_states);
}

void bind_risk(OptionList& list, Settings& settings) {
    RiskOptions& options = settings.risk;
    list.text(
        {"sequence", "NAMES", "The plan's transitions, between spaces or commas (default: the mpc plan)"},
        options.sequence);
    list.whole(runs_option(), options.runs, 1);
    bind_seed(list, options.seed);
    bind_lookahead(list, options.search);
    bind_report(list, settings.outputs);
    bind_campaign(list, settings);
    bind_model(list, settings, options.scenario, options.search.max_states);
}

void bind_inspect(OptionList& list, Settings& settings) {
    InspectOptions& options = settings.inspect;
    list.flag({"timed", "", "Count the timed states too"}, options.timed);
    list.flag({"structure-only", "", "Explore no state space"}, options.structure_only);
    list.text({"sequence", "NAMES", "Bound the duration of these firings with the structure trees"},
              options.sequence);
    bind_model(list, settings, options.scenario, options.max_states);
}

void bind_convert(OptionList& list, Settings& settings) {
    bind_model(list, settings, settings.inspect.scenario, settings.inspect.max_states);
}

void bind_control(OptionList& list, Settings& settings) {
    bind_controller(list, settings.controller, settings.simulation);
    bind_model(list, settings, settings.simulation.scenario, settings.simulation.search.max_states);
}

std::vector<CommandSpec> described_commands() {
    const ArgumentSpec model{
        "MODEL", "A net or a shop, in any supported format. Several CSV files or workbooks make one shop",
        true};
    std::vector<CommandSpec> commands{
        {"run",
         "Compute the tables of one or more studies",
         {{"STUDY", "A study file", true}},
         bind_run,
         {"tokenrace run scenarios/lefebvre2017/table1.toml",
          "tokenrace run scenarios/lefebvre2017/table2.toml --out results/table2 --resume"}},
        {"simulate",
         "Run the plant many times under a controller",
         {model},
         bind_simulate,
         {"tokenrace simulate scenarios/models/spn1.toml --depth 1 --horizon 1 --set mu7=0.1",
          "tokenrace simulate scenarios/models/line.toml --controller race --deadline 130 --precision "
          "0.001"}},
        {"plan",
         "Find a schedule that reaches the goal, or meets a shop's due dates",
         {model},
         bind_plan,
         {"tokenrace plan scenarios/models/spn2.toml --set k=10",
          "tokenrace plan scenarios/models/spn1.toml --planner mpc --depth 1 --horizon 1"}},
        {"compare",
         "Simulate several cases on the same random numbers, or find the bottleneck",
         {model},
         bind_compare,
         {"tokenrace compare scenarios/shops/week.xlsx --case controller=edd --case controller=atc --runs "
          "500",
          "tokenrace compare scenarios/shops/week.xlsx --improve --runs 200"}},
        measure_command(),
        {"risk",
         "How likely a plan is to be disturbed: the formulas beside simulations",
         {model},
         bind_risk,
         {"tokenrace risk scenarios/models/spn1.toml --sequence \"T3 T4 T4 T4 T4 T4\"",
          "tokenrace risk scenarios/models/spn2.toml --set mu2=0.1"}},
        {"inspect",
         "Count a net's markings and deadlocks; show how a shop was read, and its load",
         {model},
         bind_inspect,
         {"tokenrace inspect scenarios/models/spn2.toml --timed --scenario 1",
          "tokenrace inspect scenarios/models/spn1.toml"}},
        {"convert",
         "Write a model as TOML, PNML or a Graphviz drawing",
         {{"MODEL", "A net or a shop, in any supported format"},
          {"OUT", "The file to write; its ending (.toml, .pnml or .dot) picks the format"}},
         bind_convert,
         {"tokenrace convert scenarios/models/spn2.toml /tmp/spn2.pnml --set k=10",
          "tokenrace convert scenarios/models/spn1.toml /tmp/spn1.dot"}},
        {"control",
         "Advise a running plant: read what happens and answer with what to start, as JSON lines",
         {model},
         bind_control,
         {"echo '{\"transition\": \"T1\", \"time\": 1}' | tokenrace control scenarios/models/spn1.toml "
          "--controller optimal"}}};
    for (CommandSpec& command : commands) {
        Settings settings;
        OptionList list;
        command.bind(list, settings);
        command.options.assign(list.options.begin(), list.options.end());
    }
    return commands;
}

}  // namespace

const OptionSpec* CommandSpec::option(std::string_view option_name) const {
    const auto found = std::ranges::find(options, option_name, &OptionSpec::name);
    return found == options.end() ? nullptr : &*found;
}

std::span<const CommandSpec> all_commands() {
    static const std::vector<CommandSpec> commands = described_commands();
    return commands;
}

const CommandSpec& find_command(std::string_view name) {
    const std::span<const CommandSpec> commands = all_commands();
    const auto found = std::ranges::find(commands, name, &CommandSpec::name);
    if (found != commands.end()) return *found;
    throw InputError(fmt::format("'{}' is not a command.{}", name, did_you_mean(name, names_of(commands))));
}

}  // namespace tokenrace::core
