#include <fmt/format.h>

#include "analysis/risk.hpp"
#include "commands/controllers/mpc.hpp"
#include "commands/figures/plan.hpp"
#include "commands/figures/report.hpp"
#include "commands/frame/execute.hpp"
#include "commands/inspect/state_space.hpp"
#include "commands/plan/describe.hpp"
#include "commands/problem/sequence.hpp"
#include "commands/simulate/summary.hpp"
#include "io/output/numbers.hpp"
#include "sim/plan_trial.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

Schedule plan_to_assess(const Problem& problem, const Request& request) {
    const Net& net = *problem.net;
    if (request.has("sequence")) {
        return earliest_schedule(awaiting_net(net), sequence_in(net, request.text("sequence")));
    }
    require_marking_goal(net, "without --sequence, risk");
    PlanResult found = plan_with_mpc(net, mpc_settings(net, problem, request));
    if (!found.found) throw NoAnswer(found.reason);
    return std::move(found.plan);
}

std::string risk_in_words(const Net& net, const Schedule& plan, const PlanRisk& risk) {
    if (has_awaited_steps(net, plan)) {
        return "The plan itself needs uncontrollable firings, such as repairs, so every run of it deviates.";
    }
    if (!risk.exact || !risk.proposition1) {
        return "The formulas need exponential laws, and this plan enables a transition with another law.";
    }
    if (*risk.exact == 0) return "The plan never waits while an uncontrollable transition is enabled.";
    return fmt::format(
        "Proposition 1 treats each wait as exponential, and holds under that timing. The plan's waits are "
        "fixed, "
        "and there it understates the risk: {} against {}.",
        number_text(*risk.proposition1), number_text(*risk.exact));
}

/// `tallies` are those of the fixed waits, then of the exponential ones, as far as they could be run.
void add_risk(const Net& net, const Schedule& plan, const PlanRisk& risk, std::span<const Tally> tallies,
              Result& result) {
    Json& json = result.json;
    json["belief"] = risk.belief;
    json["proposition1"] = risk.proposition1 ? Json(*risk.proposition1) : Json();
    json["exact"] = risk.exact ? Json(*risk.exact) : Json();
    Table table{"Probability that an uncontrollable transition fires",
                {"waits", "formula", "value", "simulated"}};
    const auto add_row = [&](std::size_t arm, const char* key, const char* waits, const char* formula,
                             std::optional<double> value) {
        table.rows.push_back({waits, formula, value ? number_text(*value) : "none", "none"});
        json[key] = nullptr;
        if (arm >= tallies.size()) return;
        const Estimate simulated = proportion(tallies[arm].deviated, tallies[arm].runs);
        json[key] = probability_json(simulated);
        table.rows.back().back() = estimate_text(simulated);
    };
    add_row(0, "simulated", "fixed", "exact", risk.exact);
    add_row(1, "simulated_exponential", "exponential", "Proposition 1", risk.proposition1);
    json["explanation"] = risk_in_words(net, plan, risk);

    const std::string lead =
        fmt::format("The plan takes {} time units", number_text(net.scale().units(makespan(plan))));
    result.document.headline =
        tallies.empty() ? lead + ". An unknown law threatens it, so only the risk belief can be given."
                        : fmt::format("{} and is disturbed with probability {}.", lead,
                                      table.rows.front()[risk.exact ? 2 : 3]);
    result.document.add(std::move(table));
    result.document.say(risk_in_words(net, plan, risk));
    result.document.say(
        fmt::format("The risk belief, the share of the plan's markings that are dangerous, is {}.",
                    number_text(risk.belief)));
}

bool meets_unknown_law(const Net& net, const Schedule& plan) {
    Marking marking = net.initial_marking();
    for (const Firing& step : plan) {
        for (const TransitionId t : net.uncontrollables()) {
            if (net.role(t) == Role::unknown && net.enabled(t, marking)) return true;
        }
        net.fire(step.transition, marking);
    }
    return false;
}

Job prepare_risk(const Request& request, Session& session) {
    const Problem problem = load_problem(request, session);
    const Stopping stopping{static_cast<std::uint64_t>(request.whole("runs", 1))};
    const std::uint64_t seed = seed_in(request);
    const Schedule plan = plan_to_assess(problem, request);
    const PlanRisk risk = assess_risk(*problem.net, plan);
    std::vector<Arm> arms;
    if (risk.exact || !meets_unknown_law(*problem.net, plan)) {
        arms.push_back({problem.net->scale(), plan_trials(problem.net, plan, PlanWaits::fixed, seed)});
    }
    if (risk.exact)
        arms.push_back({problem.net->scale(), plan_trials(problem.net, plan, PlanWaits::exponential, seed)});

    const auto finish = [=](std::span<const Tally> tallies) {
        const Net& net = *problem.net;
        Result result = start_result(problem, request, "risk of a plan");
        result.json["runs"] = tallies.empty() ? 0 : tallies.front().runs;
        result.json["seed"] = seed;
        add_risk(net, plan, risk, tallies, result);
        result.json["makespan"] = net.scale().units(makespan(plan));
        result.json["firings"] = firings_json(net, net.scale(), plan);
        std::vector<TransitionId> sequence(plan.size());
        std::ranges::transform(plan, sequence.begin(), &Firing::transition);
        result.document.say("The plan: " + names_text(net, sequence, " "));
        if (wants_figures(request)) add_risk_figures(result, problem, plan);
        return result;
    };
    return {finish, arms, stopping};
}

}  // namespace

const Command& risk_command() {
    static const Command command{
        {"risk",
         "How likely a plan is to be disturbed: the formulas beside simulations",
         {model_argument()},
         joined({{{"sequence", "NAMES",
                   "The plan's transitions, between spaces or commas (default: the mpc plan)"},
                  runs_option(),
                  seed_option()},
                 mpc_options(),
                 report_options(),
                 {threads_option(), checkpoint_option(), checkpoint_every_option()},
                 model_options()}),
         {"tokenrace risk scenarios/models/spn1.toml --sequence \"T3 T4 T4 T4 T4 T4\"",
          "tokenrace risk scenarios/models/spn2.toml --set mu2=0.1"}},
        prepare_risk};
    return command;
}

}  // namespace tokenrace::core
