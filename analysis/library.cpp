#include "analysis/library.hpp"

#include "analysis/campaign/helpers.hpp"
#include "analysis/measure/measure.hpp"
#include "analysis/prepare.hpp"
#include "analysis/questions/controllers.hpp"
#include "analysis/questions/questions.hpp"
#include "analysis/questions/risk.hpp"
#include "analysis/questions/shop_inspection.hpp"
#include "analysis/questions/shop_plan.hpp"
#include "analysis/statistics/estimates.hpp"
#include "analysis/study/run.hpp"

namespace tokenrace {

using core::Problem;
using core::Settings;

Plan plan(const Plant& plant, const PlanOptions& options) {
    const auto pose = [&](const Settings&, const Listener& listener) {
        return core::plan_experiment(core::planned_problem(plant, options, listener), options);
    };
    Plan found =
        core::asked("plan", plant, {.threads = options.threads, .plan = options}, options.listener, pose);
    if (!found.error.empty()) throw NoAnswer(found.error);
    return found;
}

Plan plan(const Model& model, const PlanOptions& options) {
    return plan(Plant(model), options);
}

Inspection inspect(const Plant& plant, const InspectOptions& options) {
    const auto pose = [&](const Settings&, const Listener& listener) {
        return core::inspection_experiment(core::inspected_problem(plant, options, listener), options);
    };
    return core::asked("inspect", plant, {.inspect = options}, options.listener, pose);
}

Simulation simulate(const Plant& plant, const AnyController& controller, const SimulationOptions& options) {
    const auto pose = [&](const Settings& settings, const Listener& listener) {
        return core::simulation_experiment(
            core::controlled_problem(plant, settings.controller, options, listener), settings.controller,
            options);
    };
    return core::asked("simulate", plant,
                       {.threads = options.threads,
                        .checkpoint = options.checkpoint,
                        .controller = controller,
                        .simulation = options},
                       options.listener, pose);
}

Simulation simulate(const Model& model, const AnyController& controller, const SimulationOptions& options) {
    return simulate(Plant(model), controller, options);
}

Comparison compare(const Plant& plant, const AnyController& first, const AnyController& second,
                   const SimulationOptions& options) {
    if (options.checkpoint.file) throw InputError("a comparison of two controllers takes no checkpoint");
    const auto pose = [&](const Settings&, const Listener& listener) {
        SimulationOptions paired = options;
        paired.paired = true;
        const auto side = [&](const AnyController& controller) {
            return core::simulation_experiment(core::controlled_problem(plant, controller, options, listener),
                                               controller, paired);
        };
        const auto one = side(first), other = side(second);
        const auto finish = [one, other](const core::Tallies& tallies) {
            Comparison both{one.finish({tallies.arms.first(1)}), other.finish({tallies.arms.last(1)})};
            const core::PairedMoments& pair = tallies.pairs.front().durations;
            if (pair.first.count > 0)
                both.difference =
                    core::paired_difference(pair, one.runs.arms[0].scale, other.runs.arms[0].scale);
            return both;
        };
        return core::Experiment<Comparison>{
            finish, {{one.runs.arms[0], other.runs.arms[0]}, {{0, 1}}, one.runs.stopping}};
    };
    return core::asked("simulate", plant, {.threads = options.threads, .simulation = options},
                       options.listener, pose);
}

Comparison compare(const Model& model, const AnyController& first, const AnyController& second,
                   const SimulationOptions& options) {
    return compare(Plant(model), first, second, options);
}

Measurement measure(const Plant& plant, const MeasureOptions& options, const AnyController& controller,
                    const SimulationOptions& simulation) {
    const auto pose = [&](const Settings&, const Listener& listener) {
        return core::measurement_experiment(core::measured_case(plant, controller, simulation, listener),
                                            options);
    };
    return core::asked("measure", plant,
                       {.threads = simulation.threads,
                        .checkpoint = simulation.checkpoint,
                        .controller = controller,
                        .simulation = simulation,
                        .measure = options},
                       simulation.listener, pose);
}

RiskTrial try_risk(const Plant& plant, const RiskOptions& options) {
    const auto pose = [&](const Settings&, const Listener& listener) {
        return core::risk_experiment(Problem(plant, options.scenario, options.search.max_states, listener),
                                     options);
    };
    return core::asked("risk", plant,
                       {.threads = options.threads, .checkpoint = options.checkpoint, .risk = options},
                       options.listener, pose);
}

Risk assess_risk(const Model& model, std::span<const Step> firings) {
    const core::Net net(model);
    core::Marking marking = net.initial_marking();
    for (std::size_t i = 0; i < firings.size(); ++i) {
        const auto [transition, time] = firings[i];
        if (transition >= net.transition_count() || !net.enabled(transition, marking))
            throw InputError(fmt::format("step {} of the plan is not an enabled transition", i + 1));
        if (const double before = i == 0 ? 0 : firings[i - 1].time; !(time >= before))
            throw InputError(
                fmt::format("step {} of the plan is at time {}, before {}", i + 1, time, before));
        net.fire(transition, marking);
    }
    const core::PlanRisk risk = core::assess_risk(net, core::schedule_of(firings, net.scale()));
    return {risk.belief, risk.exact, risk.proposition1};
}

StudyResults run_studies(const std::vector<std::filesystem::path>& files, const StudyOptions& options) {
    const core::Request checked("run", std::nullopt, {.threads = options.threads, .study = options});
    core::Session session;
    session.listener = options.listener;
    core::Json json;
    core::on_threads(options.threads, [&] {
        json = core::on_all_ranks(
            [&] {
                return core::run_study_files({files.begin(), files.end()}, options, session).json;
            },
            core::prepare);
    });
    return core::study_results_in(json);
}

Ranks::Ranks() : cluster_(core::Cluster::join()) {}

Ranks::~Ranks() = default;

bool Ranks::is_first() const {
    return !cluster_ || !cluster_->is_helper();
}

}  // namespace tokenrace
