#include "commands/plan/describe.hpp"

#include <fmt/format.h>

#include "analysis/risk.hpp"
#include "commands/figures/net_drawing.hpp"
#include "commands/figures/plan.hpp"
#include "commands/figures/report.hpp"
#include "commands/plan/shop_schedule.hpp"
#include "engine/control/plan_order.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

Json number_or_null(std::optional<double> value) {
    return value ? Json(*value) : Json();
}

/// One row for each instant.
Table schedule_table(const Net& plant, const TimeScale& scale, const Schedule& plan) {
    Table table{"Schedule", {"time", "fire"}, {}};
    for (std::size_t i = 0; i < plan.size(); ++i) {
        const TransitionId t = plan[i].transition;
        const std::string name = plant.name(t) + (plant.is_uncontrollable(t) ? " (awaited)" : "");
        if (i > 0 && plan[i].time == plan[i - 1].time && table.rows.back()[1].size() < 70) {
            table.rows.back()[1] += ", " + name;
        } else {
            table.rows.push_back({number_text(scale.units(plan[i].time)), name});
        }
    }
    return table;
}

/// For a goal that is out of reach.
std::string dead_end_hint(const Net& plant) {
    return fmt::format(". 'tokenrace inspect' shows a way into a deadlock, if there is one{}",
                       plant.goal_kind() == Goal::Kind::exactly
                           ? ". An exact goal must also list the idle resources; 'at_least' need not"
                           : "");
}

std::string plan_headline(const Net& plant, const TimeScale& scale, const PlanResult& found) {
    const std::string plan =
        fmt::format("A plan of {} takes {} time units", count_text(found.plan.size(), "firing"),
                    number_text(scale.units(makespan(found.plan))));
    if (has_awaited_steps(plant, found.plan)) {
        return plan + ". That is an estimate: its awaited steps are counted at their mean delays.";
    }
    if (found.optimal) return plan + ", which is proved optimal.";
    if (found.lower_bound == 0) return plan + ". It is not proved optimal.";
    return fmt::format("{}. No plan is shorter than {}.", plan, number_text(scale.units(found.lower_bound)));
}

}  // namespace

Json firings_json(const Net& plant, const TimeScale& scale, const Schedule& plan) {
    Json firings = Json::array();
    for (const Firing& step : plan) {
        firings.push_back({{"transition", plant.name(step.transition)}, {"time", scale.units(step.time)}});
        if (plant.is_uncontrollable(step.transition)) firings.back()["awaited"] = true;
    }
    return firings;
}

Result describe_plan(const Problem& problem, const Request& request, const Net& timed,
                     const PlanResult& found) {
    const Net& plant = *problem.net;
    const TimeScale& scale = timed.scale();
    Result result = start_result(problem, request, "plan");
    Json& json = result.json;
    json["found"] = found.found;
    if (found.found) json["makespan"] = scale.units(makespan(found.plan));
    json["lower_bound"] = found.lower_bound < kNever ? Json(scale.units(found.lower_bound)) : Json();
    json["optimal"] = found.found && found.optimal && !has_awaited_steps(plant, found.plan);
    json["expanded"] = found.expanded;
    if (found.timed_out) json["stopped_by_time_limit"] = true;
    if (!found.found) {
        result.give_up(found.reason + (found.lower_bound < kNever ? "" : dead_end_hint(plant)));
        return result;
    }
    if (!found.reason.empty()) json["note"] = found.reason;
    json["firings"] = firings_json(plant, scale, found.plan);
    const bool has_plant_delays = &timed.model() == &plant.model();
    const PlanRisk risk =
        assess_risk(plant, has_plant_delays ? found.plan : transferred_plan(found.plan, timed, plant));
    json["risk"] = {{"belief", risk.belief},
                    {"proposition1", number_or_null(risk.proposition1)},
                    {"exact", number_or_null(risk.exact)}};

    Document& document = result.document;
    document.headline = plan_headline(plant, scale, found);
    if (risk.exact && risk.belief > 0) {
        document.headline += fmt::format(" An uncontrollable firing disturbs it with probability {}.",
                                         number_text(*risk.exact));
    }
    if (!found.reason.empty()) document.say(found.reason);
    if (std::ranges::any_of(
            found.plan, [&](const Firing& step) { return plant.role(step.transition) == Role::unknown; })) {
        document.say("An awaited step of unknown law has no mean, and is counted as taking no time.");
    }
    const auto text = [](std::optional<double> value) {
        return value ? number_text(*value) : "needs exponential laws";
    };
    document.add(Table{"",
                       {},
                       {{"makespan", number_text(scale.units(makespan(found.plan)))},
                        {"lower bound", number_text(scale.units(found.lower_bound))},
                        {"states expanded", count_text(found.expanded)},
                        {"risk belief", number_text(risk.belief)},
                        {"risk by Proposition 1", text(risk.proposition1)},
                        {"exact risk", text(risk.exact)}}});
    if (wants_figures(request)) add_plan_figures(document, problem, timed, found.plan);
    if (problem.loaded->shop) {
        add_shop_schedule(*problem.loaded->shop, scale, found.plan, result);
    } else {
        document.add(schedule_table(plant, scale, found.plan));
    }
    if (wants_figures(request)) add_net_drawing(document, problem.loaded->model);
    return result;
}

}  // namespace tokenrace::core
