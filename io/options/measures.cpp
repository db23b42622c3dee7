#include "io/options/measures.hpp"

#include "io/options/groups.hpp"
#include "sim/simulator.hpp"

namespace tokenrace::core {
namespace {

constexpr std::array<std::string_view, 5> kMeasureKindNames{"mean", "throughput", "reach", "time-to", "late"};
constexpr std::array<std::string_view, 4> kMeasureMethodNames{"auto", "exact", "simulate", "rare"};

/// One list keeps the order of all the measures.
void bind_measure_list(OptionList& list, std::vector<Measure>& measures) {
    const auto shorthand = [&](Measure::Kind kind, const std::string& value_name, const std::string& help) {
        list.add(
            {std::string(kind_name(kind)), value_name, help, "", OptionSpec::Kind::repeatable, {}, "measure"},
            {}, [] { return Option::Texts{}; });
    };
    shorthand(Measure::Kind::mean, "EXPRESSION",
              "Its long-run mean; for a condition, its probability. For a shop, a figure such as wip");
    shorthand(Measure::Kind::throughput, "TRANSITION",
              "Its long-run firings in a unit of time. For a shop, a job");
    shorthand(Measure::Kind::reach, "CONDITION", "The probability that it ever holds");
    shorthand(Measure::Kind::time_to, "CONDITION", "The mean time until it holds");
    shorthand(Measure::Kind::late, "TIME", "The probability that the goal is not reached by then");
    const auto read = [&measures](const std::string& given) {
        const std::size_t colon = given.find(':');
        const auto* const kind = std::ranges::find(kMeasureKindNames, given.substr(0, colon));
        if (colon == std::string::npos || kind == kMeasureKindNames.end())
            throw InputError(
                fmt::format("--measure is '{}'; it must be one of {}, then a colon and its value", given,
                            fmt::join(kMeasureKindNames, ", ")));
        measures.push_back(
            {static_cast<Measure::Kind>(kind - kMeasureKindNames.begin()), given.substr(colon + 1)});
    };
    list.add({"measure", "KIND:VALUE", "Any of those five, such as throughput:serve", "",
              OptionSpec::Kind::repeatable},
             read, [&measures] {
                 Option::Texts texts;
                 for (const Measure& measure : measures)
                     texts.push_back(fmt::format("{}:{}", kind_name(measure.kind), measure.subject));
                 return texts;
             });
}

void bind_measure_command(OptionList& list, Settings& settings) {
    SimulationOptions& options = settings.simulation;
    bind_measures(list, settings.measure);
    list.number({"precision", "P",
                 "Simulate until each 95% interval's half-width is this share of its value (default: 0.01; "
                 "for a rare event, 0.1)"},
                options.precision, 1e-9, 1);
    list.whole(
        {"runs", "N",
         "How many runs to simulate; with --precision, a cap (default: as many as the precision takes)"},
        options.max_runs, 2);
    list.whole({"max-firings", "N", "Most firings in which a run must settle, or come to its event",
                std::to_string(RunOptions{}.max_firings)},
               options.max_firings, 1, std::int64_t{1} << 50);
    bind_controller(list, settings.controller, options);
    std::ranges::find(list.options, "controller", &Option::name)->help =
        "Who picks the controllable transitions (default: race; for a shop, fifo)";
    bind_report(list, settings.outputs);
    bind_campaign(list, settings);
    bind_model(list, settings, options.scenario, options.search.max_states);
}

}  // namespace

std::string_view kind_name(Measure::Kind kind) {
    return kMeasureKindNames.at(static_cast<std::size_t>(kind));
}

std::string_view method_name(MeasureMethod method) {
    return kMeasureMethodNames.at(static_cast<std::size_t>(method));
}

void bind_measures(OptionList& list, MeasureOptions& options) {
    bind_measure_list(list, options.measures);
    list.number({"at", "TIME", "Give means and throughputs at this time, in place of the long run"},
                options.at, 0);
    list.number({"by", "TIME", "For --reach: by this time"}, options.by, 0);
    list.text({"before", "CONDITION", "For --reach: before this holds"}, options.before);
    std::vector<std::pair<std::string, MeasureMethod>> methods;
    methods.reserve(kMeasureMethodNames.size());
    for (const std::string_view name : kMeasureMethodNames)
        methods.emplace_back(name, static_cast<MeasureMethod>(methods.size()));
    list.choice({"method", "NAME",
                 "How to measure; auto is exact when it can be, and rare when runs seldom hit", "auto"},
                options.method, methods);
    list.text(
        {"importance", "EXPRESSION", "For --method rare: what grows towards the event (default: derived)"},
        options.importance);
}

CommandSpec measure_command() {
    return {
        "measure",
        "Throughput, stock and probabilities, in the long run or at a time",
        {{"MODEL", "A net or a shop, in any supported format. Several CSV files or workbooks make one shop",
          true}},
        bind_measure_command,
        {"tokenrace measure scenarios/measures/kanban.toml --throughput in",
         "tokenrace measure scenarios/measures/tandem.toml --reach \"#q1 == c\" --by 0.2"}};
}

}  // namespace tokenrace::core
