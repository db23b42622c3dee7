#include "io/results/controller.hpp"

#include "io/results/phrases.hpp"

namespace tokenrace::core {
namespace {

void describe_policy(const ControllerReport::Policy& policy, Answer& answer) {
    Document& document = answer.document;
    if (policy.goal_probability == 0) {
        answer.json.update(
            {{"expected", nullptr}, {"policy", {{"goal_probability", 0}, {"goal_is_certain", false}}}});
        return document.say("No policy has any chance to reach the goal, so mpc ran the plant.");
    }
    const auto& grid = policy.grid;
    answer.json["expected"] = policy.expected;
    answer.json["policy"] = {
        {"lower", policy.lower},
        {"upper", number_or_null(policy.upper)},
        {"goal_probability", policy.goal_probability},
        {"goal_is_certain", policy.goal_probability == 1 && policy.chance_of_leaving == 0},
        {"chance_of_leaving", policy.chance_of_leaving},
        {"grid",
         grid ? Json{{"step", grid->step}, {"value", grid->value}, {"change", number_or_null(grid->change)}}
              : Json()},
        {"states", policy.states}};
    answer.json["performance"] = {{"policy_seconds", policy.seconds}, {"policy_bytes", policy.bytes}};

    Table table{"Optimal policy",
                {},
                {{"expected duration", number_text(policy.expected)},
                 {"bounds", fmt::format("[{:.9g}, {:.9g}]", policy.lower, policy.upper)},
                 {"states", count_text(policy.states)},
                 {"grid step", grid ? number_text(grid->step) : "none: the value is exact"}}};
    if (grid && grid->change)
        table.rows.push_back({"change by the last refinement", fmt::format("{:+.3g}", *grid->change)});
    document.add(std::move(table));
    if (policy.goal_probability < 1) {
        document.say(fmt::format(
            "No policy is certain to reach the goal. This one has the greatest probability, {:.9g}, "
            "and then the least expected duration of the runs that do reach it.",
            policy.goal_probability));
    }
    if (policy.refinement_hit_limit) document.say("A finer grid needs more than --max-states.");
    if (policy.chance_of_leaving > 0) {
        document.say(fmt::format(
            "With probability {:.2g} a run leaves the solved states, and mpc takes over. The expected "
            "duration counts only a lower bound for the rest of such a run.",
            policy.chance_of_leaving));
    }
}

void describe_followed_plan(const ControllerReport::FollowedPlan& plan, const ControllerOptions& options,
                            Answer& answer) {
    if (!plan.failure.empty()) return answer.document.say("There is no plan to follow: " + plan.failure);
    answer.json["plan"] = {{"makespan", plan.makespan}, {"optimal", plan.optimal}};
    const std::string takes = "The plan that is followed takes " + number_text(plan.makespan);
    answer.document.say(options.max_risk
                            ? fmt::format("{}, at a risk of at most {}.", takes, *options.max_risk)
                            : fmt::format("{} on {} durations{}.", takes,
                                          options.durations == Durations::mean ? "mean" : "nominal",
                                          plan.optimal ? ", which is proved optimal" : ""));
}

void describe_tuned(const ControllerReport::Tuned& tuned, Answer& answer) {
    answer.json["tuned"] = {{"fitted", !tuned.baseline.empty()}};
    if (tuned.baseline.empty())
        return answer.document.say("The policy was read from a file, and not fitted.");
    answer.json["tuned"].update(
        {{"baseline", tuned.baseline},
         {"is_baseline", tuned.is_baseline},
         {"baseline_mean", tuned.gain ? Json(tuned.baseline_mean) : Json()},
         {"gain", tuned.gain ? Json{{"mean", tuned.gain->value}, {"ci95", ci95_json(*tuned.gain)}} : Json()},
         {"runs", tuned.runs},
         {"misses", tuned.misses},
         {"baseline_misses", tuned.baseline_misses},
         {"candidates", tuned.candidates},
         {"work", tuned.work},
         {"budget", tuned.budget}});
    if (tuned.is_baseline) {
        return answer.document.say(
            fmt::format("Of the policies tried ({}), none was clearly better than {}, so that decides.",
                        count_text(tuned.candidates), tuned.baseline));
    }
    if (tuned.gain) {
        answer.document.say(
            fmt::format("In {} that it was not fitted on, the policy gained {} on the {} of {}.",
                        count_text(tuned.runs, "paired run"), estimate_text(*tuned.gain),
                        number_text(tuned.baseline_mean), tuned.baseline));
    }
    if (tuned.misses + tuned.baseline_misses > 0) {
        answer.document.say(fmt::format("The policy missed the goal in {} of {}, and {} in {}.",
                                        count_text(tuned.misses), count_text(tuned.runs, "trial run"),
                                        tuned.baseline, count_text(tuned.baseline_misses)));
    }
}

}  // namespace

void describe_controller(const ControllerReport& report, const ControllerOptions& options, Answer& answer) {
    if (!report.caveats.empty()) answer.json["caveats"] = report.caveats;
    for (const std::string& caveat : report.caveats) answer.document.say(caveat);
    if (report.plan) describe_followed_plan(*report.plan, options, answer);
    if (report.policy) describe_policy(*report.policy, answer);
    if (report.tuned) describe_tuned(*report.tuned, answer);
    if (const auto& rollout = report.rollout) {
        answer.json["rollout"] = {
            {"base", rollout->base}, {"rollouts", rollout->rollouts}, {"budget", rollout->budget}};
        answer.document.say(fmt::format(
            "Each choice simulates up to {} for each option under the {} controller, within a budget of {}.",
            count_text(rollout->rollouts, "future"), rollout->base, count_text(rollout->budget, "firing")));
    }
}

}  // namespace tokenrace::core
