#include "analysis/prepare.hpp"

#include "analysis/compare/cases.hpp"
#include "analysis/compare/comparison.hpp"
#include "analysis/compare/measured.hpp"
#include "analysis/measure/measure.hpp"
#include "analysis/questions/controllers.hpp"
#include "analysis/questions/questions.hpp"
#include "analysis/questions/requests.hpp"
#include "analysis/questions/shop_inspection.hpp"
#include "analysis/questions/shop_plan.hpp"
#include "io/results/describe.hpp"
#include "io/results/files.hpp"

namespace tokenrace::core {
namespace {

template <class Result>
Experiment<Answer> answering(Experiment<Result> experiment, const Problem& problem, const Request& request,
                             const Settings& settings) {
    return {[finish = std::move(experiment.finish), problem, &request, settings](const Tallies& tallies) {
                const Result result = finish(tallies);
                Answer answer = start_answer(problem, request);
                describe(problem, settings, result, answer);
                return answer;
            },
            std::move(experiment.runs)};
}

}  // namespace

Experiment<Answer> prepare(const Request& request, Session& session) {
    const std::string& command = request.spec().name;
    Settings settings = request.settings();
    const auto pose = [&](Scenario scenario, std::optional<std::uint64_t> max_states) {
        return Problem(plant_of(request, settings.load, session), scenario, max_states, session.relay());
    };
    if (command == "simulate") {
        SimulationOptions& options = settings.simulation;
        const Problem problem = simulated_problem(request, session);
        problem.warn_if_unused(request.has("trace-runs") && !settings.outputs.trace, "trace-runs",
                               "there is no --trace");
        refuse_if(settings.outputs.orders && !problem.shop, "orders", "is for shops");
        refuse_if(settings.outputs.schedule && !problem.is_shop_alone(), "schedule",
                  "needs a shop, and a controller that does not run on its net. See --trace");
        if (settings.outputs.trace) options.traces = settings.outputs.trace_runs;
        options.examples = options.examples || settings.outputs.wants_charts();
        return answering(simulation_experiment(problem, settings.controller, options), problem, request,
                         settings);
    }
    if (command == "measure") {
        const MeasuredCase one = measured_case(plant_of(request, settings.load, session), settings.controller,
                                               settings.simulation, session.relay());
        settings.measure.illustrations = settings.measure.illustrations || settings.outputs.wants_charts();
        return answering(measurement_experiment(one, settings.measure), one.problem, request, settings);
    }
    if (command == "plan") {
        const Problem problem =
            planned_problem(plant_of(request, settings.load, session), settings.plan, session.relay());
        refuse_if(settings.outputs.orders && !problem.shop, "orders", "is for shops");
        return answering(plan_experiment(problem, settings.plan), problem, request, settings);
    }
    if (command == "compare") {
        std::vector<Case> cases = cases_of(request, plant_of(request, settings.load, session), session);
        const Problem home(cases[0].plant, Scenario::nominal, {}, session.relay(), Problem::Form::shop);
        if (const MeasureOptions measures = measures_to_compare(cases[0], settings.measure);
            !measures.measures.empty())
            return answering(
                measured_comparison_experiment(home, std::move(cases), settings.compare.improve, measures),
                home, request, settings);
        return answering(
            comparison_experiment(home, std::move(cases), settings.compare.improve, settings.simulation),
            home, request, settings);
    }
    if (command == "risk") {
        const Problem problem = pose(settings.risk.scenario, settings.risk.search.max_states);
        return answering(risk_experiment(problem, settings.risk), problem, request, settings);
    }
    if (command == "inspect") {
        settings.load.untimed = !settings.inspect.timed;
        const Problem problem =
            inspected_problem(plant_of(request, settings.load, session), settings.inspect, session.relay());
        return answering(inspection_experiment(problem, settings.inspect), problem, request, settings);
    }
    if (command != "convert") throw InputError(fmt::format("{} gives no single answer", command));
    const std::string out = request.arguments().back();
    settings.load.untimed = !conversion_needs_timing(request.model_files(), out);
    const Problem problem = pose(settings.inspect.scenario, {});
    problem.warn_if_unused(settings.inspect.max_states.has_value(), "max-states", "convert stores no state");
    return {[problem, &request, out](const Tallies&) { return write_conversion(problem, request, out); }};
}

}  // namespace tokenrace::core
