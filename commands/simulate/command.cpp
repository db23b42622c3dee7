#include <fmt/format.h>

#include "commands/controllers/choice.hpp"
#include "commands/figures/report.hpp"
#include "commands/figures/simulation.hpp"
#include "commands/frame/execute.hpp"
#include "commands/simulate/arm.hpp"
#include "commands/simulate/summary.hpp"
#include "commands/simulate/trace.hpp"
#include "commands/simulate/usage.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

void add_precision(const Stopping& stopping, const Tally& tally, Result& result) {
    const bool met = is_precise(tally, stopping.precision);
    result.json["precision"] = {{"wanted", stopping.precision}, {"met", met}};
    if (met) return;
    result.document.say(fmt::format("The precision of {} was not met in {}.", number_text(stopping.precision),
                                    count_text(tally.runs, "run")));
}

/// Weights look like a chance branch, but only the race draws controllable transitions by them.
void warn_of_unused_weights(const Problem& problem, std::string_view controller, Session& session) {
    const Net& net = *problem.modelled;
    for (const TransitionId t : net.moves()) {
        if (net.model().transitions[t].weight == 1) continue;
        return session.warn(
            fmt::format("'{}' is controllable, so {} ignores its weight. A chance branch needs law = "
                        "\"constant(0)\", or --controller race",
                        net.name(t), controller));
    }
}

Job prepare_simulate(const Request& request, Session& session) {
    const Problem problem = load_problem(request, session);
    const Stopping stopping = stopping_in(request);
    const std::optional<double> deadline =
        request.has("deadline") ? std::optional(request.number("deadline", 0)) : std::nullopt;
    static_cast<void>(request.whole("trace-runs", 1));
    const std::string name = controller_name(problem, request);
    if (name != "race") warn_of_unused_weights(problem, name, session);
    const ControllerChoice controller = choose_controller(name, problem, request);
    const Arm arm = simulation_arm(problem, request, controller.factory);

    const auto finish = [=](std::span<const Tally> tallies) {
        const Tally& tally = tallies.front();
        Result result = start_result(problem, request, "simulation");
        result.json["controller"] = name;
        result.json["runs"] = tally.runs;
        result.json["seed"] = seed_in(request);
        add_summary(*problem.net, tally, name, deadline, result);
        if (stopping.precision > 0) add_precision(stopping, tally, result);
        result.json.update(controller.json);
        for (const Block& block : controller.blocks) result.document.add(block);
        if (request.has("usage")) add_usage(problem, tally, result);
        if (wants_figures(request)) add_simulation_figures(result.document, problem, arm, tally);
        if (request.has("trace")) write_trace(request, *problem.net, arm, tally.runs);
        if (tally.count(Outcome::reached) == 0) result.give_up(why_none_reached(*problem.net, arm, tally));
        return result;
    };
    return {finish, {arm}, stopping};
}

}  // namespace

const Command& simulate_command() {
    static const Command command{
        {"simulate",
         "Run the plant many times under a controller",
         {model_argument()},
         joined(
             {{runs_option(),
               {"precision", "P",
                "Go on until the 95% interval's half-width is this share of the mean; --runs is then a cap"},
               {"min-runs", "N", "Fewest runs under --precision, so that rare failures are seen", "10000"},
               {"deadline", "TIME", "Also give the probability of not reaching the goal by then"},
               {"max-firings", "N", "Cut a run off after this many firings", "10000000"},
               {"max-time", "TIME", "Cut a run off at this time (default: no limit)"},
               {"usage", "", "Also give the use of each resource, mean firings and mean tokens"}},
              controller_options(),
              trace_options(),
              report_options(),
              {threads_option(), checkpoint_option(), checkpoint_every_option()},
              model_options()}),
         {"tokenrace simulate scenarios/models/spn1.toml --depth 1 --horizon 1 --set mu7=0.1",
          "tokenrace simulate scenarios/models/line.toml --controller race --deadline 130 --precision "
          "0.001"}},
        prepare_simulate};
    return command;
}

}  // namespace tokenrace::core
