#include "io/figures/figures.hpp"
#include "io/results/describe.hpp"
#include "io/results/phrases.hpp"

namespace tokenrace::core {
namespace {

std::string risk_in_words(const Net& net, std::span<const Step> plan, const Risk& risk) {
    if (review_plan(net, plan).is_preempted)
        return "A constant transition is due before one of the plan's steps, so no run can follow the plan.";
    if (has_awaited_steps(net, plan)) {
        return "The plan itself needs uncontrollable firings, such as repairs, so every run of it deviates.";
    }
    if (!risk.exact || !risk.proposition1) {
        return "The formulas need exponential laws, and this plan enables a transition with another law.";
    }
    if (*risk.exact == 0) return "The plan never waits while a random transition is enabled.";
    return fmt::format(
        "Proposition 1 treats each wait as exponential, and holds under that timing. The plan's waits are "
        "fixed, "
        "and there it understates the risk: {} against {}.",
        number_text(*risk.proposition1), number_text(*risk.exact));
}

}  // namespace

void describe(const Problem& problem, const Settings& settings, const RiskTrial& trial, Answer& answer) {
    const Net& net = *problem.net;
    const Risk& risk = trial.formulas;
    const std::string explanation = risk_in_words(net, trial.firings, risk);
    Json& json = answer.json;
    json.update({{"runs", trial.runs},
                 {"seed", settings.risk.seed},
                 {"belief", risk.belief},
                 {"proposition1", number_or_null(risk.proposition1)},
                 {"exact", number_or_null(risk.exact)}});
    Table table{"Probability that an uncontrollable transition fires",
                {"waits", "formula", "value", "simulated"}};
    const auto add_row = [&](const char* key, const char* waits, const char* formula,
                             std::optional<double> value, const std::optional<Interval>& simulated) {
        table.rows.push_back({waits, formula, value ? number_text(*value) : "none",
                              simulated ? estimate_text(*simulated) : "none"});
        json[key] = simulated ? probability_json(*simulated) : Json();
    };
    add_row("simulated", "fixed", "exact", risk.exact, trial.simulated);
    add_row("simulated_exponential", "exponential", "Proposition 1", risk.proposition1,
            trial.simulated_exponential);
    json.update({{"explanation", explanation},
                 {"makespan", trial.makespan},
                 {"firings", firings_json(net, trial.firings)}});

    Document& document = answer.document;
    const std::string lead = fmt::format("The plan takes {} time units", number_text(trial.makespan));
    document.title = title_of(problem, "risk of a plan");
    document.headline = trial.simulated
                            ? fmt::format("{} and is disturbed with probability {}.", lead,
                                          table.rows.front()[risk.exact ? 2 : 3])
                            : lead + ". An unknown law threatens it, so only the risk belief can be given.";
    document.add(std::move(table));
    document.say(explanation);
    document.say(fmt::format("The risk belief, the share of the plan's markings that are dangerous, is {}.",
                             number_text(risk.belief)));
    std::vector<TransitionId> sequence(trial.firings.size());
    std::ranges::transform(trial.firings, sequence.begin(), &Step::transition);
    document.say("The plan: " + names_text(net.model(), sequence, " "));
    if (settings.outputs.wants_charts()) add_risk_figures(document, problem, trial);
}

}  // namespace tokenrace::core
