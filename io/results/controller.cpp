#include "io/results/controller.hpp"

#include "io/results/phrases.hpp"

namespace tokenrace::core {
namespace {

Json grid_json(const std::optional<ControllerReport::Policy::Grid>& grid) {
    if (!grid) return {};
    return {{"step", grid->step},
            {"value", grid->value},
            {"change", number_or_null(grid->change)},
            {"kind", grid->has_regions ? "regions" : "points"},
            {"goal_probability_error", grid->change ? Json(grid->goal_probability_error) : Json()}};
}

std::string check_text(const ControllerReport::Policy::Check& check) {
    return fmt::format("{}: {} of {} reached the goal{}", check.passed ? "passed" : "FAILED",
                       count_text(check.reached), count_text(check.runs, "run"),
                       check.reached == 0 ? "" : ", in " + number_text(check.mean) + " on average");
}

void describe_doubts(const ControllerReport::Policy& policy, Document& document) {
    if (!policy.check.passed) {
        return document.say(
            "The policy's own runs disagree with what was solved. Trust the simulated figures only, "
            "and do not take this policy for the best one.");
    }
    if (policy.grid) {
        document.say(
            policy.grid->change
                ? "The bounds rest on an estimate of the grid's error, from its last refinements."
                : "Only one grid was solved, so nothing shows how far off the expected duration is.");
    }
    if (policy.goal_probability < 1) {
        document.say(
            fmt::format("{} certain to reach the goal. This one has the greatest probability, {:.9g}, "
                        "and then the least expected duration of the runs that do reach it.",
                        policy.grid ? "On the grid, no policy is" : "No policy is", policy.goal_probability));
    } else if (!policy.goal_is_certain && policy.chance_of_leaving == 0) {
        document.say(
            "The goal is certain on the grid. That does not prove it for the times between its points.");
    }
}

void describe_policy(const ControllerReport::Policy& policy, Answer& answer) {
    Document& document = answer.document;
    if (policy.goal_probability == 0) {
        answer.json.update(
            {{"expected", nullptr}, {"policy", {{"goal_probability", 0}, {"goal_is_certain", false}}}});
        return document.say("No policy has any chance to reach the goal, so mpc ran the plant.");
    }
    const auto& grid = policy.grid;
    answer.json["expected"] = policy.expected;
    answer.json["policy"] = {{"lower", policy.lower},
                             {"upper", number_or_null(policy.upper)},
                             {"goal_probability", policy.goal_probability},
                             {"goal_is_certain", policy.goal_is_certain},
                             {"chance_of_leaving", policy.chance_of_leaving},
                             {"grid", grid_json(grid)},
                             {"check",
                              {{"passed", policy.check.passed},
                               {"runs", policy.check.runs},
                               {"reached", policy.check.reached},
                               {"mean", policy.check.reached > 0 ? Json(policy.check.mean) : Json()}}},
                             {"states", policy.states}};
    answer.json["performance"] = {{"policy_seconds", policy.seconds}, {"policy_bytes", policy.bytes}};

    Table table{
        "Optimal policy",
        {},
        {{"expected duration", number_text(policy.expected)},
         {"bounds", std::isinf(policy.upper) ? fmt::format("at least {:.9g}", policy.lower)
                                             : fmt::format("[{:.9g}, {:.9g}]", policy.lower, policy.upper)},
         {"check by simulation", check_text(policy.check)},
         {"states", count_text(policy.states)},
         {"grid step", grid ? number_text(grid->step) : "none: the value is exact"}}};
    if (grid && grid->change)
        table.rows.push_back({"change by the last refinement", fmt::format("{:+.3g}", *grid->change)});
    document.add(std::move(table));
    describe_doubts(policy, document);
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
    answer.document.say(
        options.max_risk
            ? fmt::format("{}, at a risk of at most {}.", takes, *options.max_risk)
            : fmt::format(
                  "{} on {} durations{}.", takes, options.durations == Durations::mean ? "mean" : "nominal",
                  plan.optimal ? ", which is proved optimal among the plans that count on no random firing"
                               : ""));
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
            fmt::format("In {} that it was not fitted on, the policy lowered the mean objective by {}, from "
                        "{} under {}, the best simple rule.",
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
    if (const auto& awaiting = report.awaiting) {
        answer.json["awaiting"] = awaiting_json(*awaiting);
        answer.document.say(
            fmt::format("{}, against {} without. {} does not count on that unless you pass --await.",
                        awaiting_text(*awaiting), number_text(awaiting->makespan_without),
                        "The " + report.name + " controller"));
    }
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
