#include "engine/net/law.hpp"
#include "io/figures/figures.hpp"
#include "io/results/describe.hpp"
#include "io/results/files.hpp"
#include "io/results/phrases.hpp"
#include "io/results/shop_plan.hpp"
#include "io/shop_pages/pages.hpp"

namespace tokenrace::core {
namespace {

/// One row for each instant.
Table schedule_table(const Net& plant, std::span<const Step> steps) {
    constexpr std::array kMarks{"", " (certain)", " (awaited)"};  // by StepKind
    const std::vector<StepKind> kinds = review_plan(plant, steps).steps;
    Table table{"Schedule", {"time", "fire"}};
    for (std::size_t i = 0; i < steps.size(); ++i) {
        const TransitionId t = steps[i].transition;
        const std::string name = plant.name(t) + kMarks.at(static_cast<std::size_t>(kinds[i]));
        if (i > 0 && steps[i].time == steps[i - 1].time && table.rows.back()[1].size() < 70) {
            table.rows.back()[1] += ", " + name;
        } else {
            table.rows.push_back({number_text(steps[i].time), name});
        }
    }
    return table;
}

std::string plan_headline(const Net& plant, const Plan& plan) {
    const std::string takes =
        fmt::format("A plan of {} takes {} time units", count_text(plan.firings.size(), "firing"),
                    number_text(plan.makespan));
    if (has_awaited_steps(plant, plan.firings))
        return takes + ". That is an estimate: its awaited steps are counted at their mean delays.";
    const char* among = plant.uncontrollables().empty() ? "" : " that counts on no random firing";
    if (plan.optimal) return fmt::format("{}, which is proved optimal{}.", takes, scope_of_optimal(plant));
    if (plan.lower_bound == 0) return takes + ". It is not proved optimal.";
    return fmt::format("{}. No plan{} is shorter than {}.", takes, among, number_text(plan.lower_bound));
}

void describe_found_plan(const Problem& problem, const Plan& plan, bool with_charts, Answer& answer) {
    const Net& plant = *problem.net;
    const Risk& risk = plan.risk;
    if (!plan.note.empty()) answer.json["note"] = plan.note;
    answer.json["firings"] = firings_json(plant, plan.firings);
    answer.json["risk"] = {{"belief", risk.belief},
                           {"proposition1", number_or_null(risk.proposition1)},
                           {"exact", number_or_null(risk.exact)}};

    Document& document = answer.document;
    document.headline = plan_headline(plant, plan);
    if (risk.exact && risk.belief > 0 && !has_awaited_steps(plant, plan.firings))
        document.headline +=
            fmt::format(" A random firing disturbs it with probability {}.", number_text(*risk.exact));
    if (plan.awaiting) {
        answer.json["awaiting"] = awaiting_json(*plan.awaiting);
        document.headline += fmt::format(" {}: --await plans that way.", awaiting_text(*plan.awaiting));
    }
    if (!plan.note.empty()) document.say(plan.note);
    if (std::ranges::any_of(plan.firings,
                            [&](const Step& step) { return plant.role(step.transition) == Role::unknown; }))
        document.say("An awaited step of unknown law has no mean, and is counted as taking no time.");
    const auto text = [](std::optional<double> value) {
        return value ? number_text(*value) : "needs exponential laws";
    };
    document.add(Table{"",
                       {},
                       {{"makespan", number_text(plan.makespan)},
                        {"lower bound", number_text(plan.lower_bound)},
                        {"states expanded", count_text(plan.expanded)},
                        {"risk belief", number_text(risk.belief)},
                        {"risk by Proposition 1", text(risk.proposition1)},
                        {"exact risk", text(risk.exact)}}});
    if (with_charts) add_plan_figures(document, problem, plan);
    if (problem.loaded->shop) {
        describe_shop_schedule(problem, plan, answer);
    } else {
        document.add(schedule_table(plant, plan.firings));
    }
    if (with_charts) add_net_drawing(document, problem.loaded->model);
}

void describe_mean_makespans(const Plan& plan, const Plan::OnMeans& means, Answer& answer) {
    const std::string d1 = number_text(plan.makespan), d2 = std::isfinite(means.nominal_makespan)
                                                                ? number_text(means.nominal_makespan)
                                                                : "no end";
    const std::string d3 = means.naive_makespan ? number_text(*means.naive_makespan) : "none found";
    answer.json.update({{"nominal_makespan", means.nominal_makespan},
                        {"naive_makespan", number_or_null(means.naive_makespan)}});
    Document& document = answer.document;
    document.headline =
        fmt::format("On mean durations the plan takes {} time units{}. With no failure it takes {}.", d1,
                    plan.optimal ? ", which is proved optimal" : "", d2);
    if (means.naive_makespan)
        document.headline += fmt::format(" A plan that ignores failures takes {} on mean durations.", d3);
    document.blocks.insert(
        document.blocks.begin(),
        {Table{"",
               {},
               {{"D1: this plan, on mean durations", d1},
                {"D2: this plan, with no failure", d2},
                {"D3: the failure-blind plan, on mean durations", d3}}},
         Paragraph{"D1 is a makespan of means. For the mean makespan, which can be far from it, use: "
                   "simulate --controller plan --durations mean"}});
}

void describe_means(const Net& plant, const Plan& plan, const Plan::OnMeans& means, Answer& answer) {
    if (plan.error.empty()) describe_mean_makespans(plan, means, answer);
    std::vector<std::uint64_t> counts(plant.transition_count());
    for (const Step& step : plan.firings) ++counts[step.transition];
    Json::object_t delays, routing;
    Table stretched{"Durations that failures stretch", {"transition", "nominal", "mean", "firings"}};
    for (TransitionId t = 0; t < plant.transition_count(); ++t) {
        const std::optional<double> mean = means.delays[t];
        const double nominal = mean_of(plant.model().transitions[t].timing);
        if (!mean || (!plant.is_move(t) && *mean == nominal && counts[t] == 0)) continue;
        delays.emplace_back(plant.name(t), *mean);
        routing.emplace_back(plant.name(t), counts[t]);
        if (*mean != nominal)
            stretched.rows.push_back(
                {plant.name(t), number_text(nominal), number_text(*mean), count_text(counts[t])});
    }
    answer.json.update(
        {{"mean_delays", std::move(delays)}, {"routing", std::move(routing)}, {"caveats", means.caveats}});
    Table jobs{"One execution, with the shop to itself", {"job", "mean duration"}};
    for (const Plan::Job& job : plan.jobs)
        jobs.rows.push_back({job.name, number_text(job.mean_duration.value_or(0))});
    if (!stretched.rows.empty()) answer.document.add(std::move(stretched));
    if (!jobs.rows.empty()) answer.document.add(std::move(jobs));
    for (const std::string& caveat : means.caveats) answer.document.say(caveat);
}

void describe_front(const Net& plant, const Plan& plan, bool with_charts, Answer& answer) {
    Table table{"The front", {"makespan", "risk", "exposure", "firings", "proved"}};
    for (const Plan::FrontPoint& point : plan.pareto) {
        answer.json["pareto"].push_back({{"makespan", point.makespan},
                                         {"risk", point.risk},
                                         {"exposure", number_or_null(point.exposure)},
                                         {"proved", point.proved},
                                         {"firings", firings_json(plant, point.firings)}});
        table.rows.push_back({number_text(point.makespan), number_text(point.risk),
                              number_text(point.exposure), count_text(point.firings.size()),
                              point.proved ? "yes" : "no"});
    }
    answer.json["pareto_complete"] = plan.pareto_complete;
    Document& document = answer.document;
    document.headline = fmt::format(
        "The front has {}. The shortest plan, shown below, takes {} time units at a risk of {}; "
        "the safest takes {} at a risk of {}.",
        count_text(plan.pareto.size(), "point"), table.rows.front()[0], table.rows.front()[1],
        table.rows.back()[0], table.rows.back()[1]);
    document.blocks.insert(document.blocks.begin(), std::move(table));
    if (with_charts) document.blocks.insert(document.blocks.begin(), front_chart(plan.pareto));
}

void describe_grade(const Plan& plan, const Plan::Grade& grade, Answer& answer) {
    const bool found = plan.error.empty();
    answer.json["grade"] = {{"reference", grade.reference},
                            {"reference_is_optimal", grade.reference_is_optimal},
                            {"matches", found && plan.makespan <= grade.reference}};
    std::string text = fmt::format("The auto planner finds {}{}.", number_text(grade.reference),
                                   grade.reference_is_optimal ? ", which is optimal" : "");
    if (found && grade.reference > 0) {
        const double gap = (plan.makespan - grade.reference) / grade.reference;
        answer.json["grade"]["gap"] = gap;
        text += fmt::format(" This plan's gap to it is {:.1f}%.", 100 * gap);
    }
    answer.document.say(text);
}

void add_shop_plan_outputs(const Problem& problem, const Settings& settings, const Plan& plan,
                           Answer& answer) {
    const Outputs& outputs = settings.outputs;
    const ShownSchedule schedule = shown_schedule(plan);
    if (outputs.schedule) write_table_file(*outputs.schedule, schedule_table(*problem.shop, schedule));
    if (outputs.orders) write_table_file(*outputs.orders, planned_orders_table(*problem.shop, schedule));
    // A plan on the net is told in the net's words, unless it is a plain one for a shop in sheets.
    const bool is_plain = !problem.loaded->tables.empty() && !plan.means && plan.pareto.empty() &&
                          !plan.grade && !settings.plan.max_risk;
    if (!outputs.wants_charts() || !(problem.is_shop_alone() || is_plain)) return;
    Document& page = answer.page.emplace(plan_page(problem.shop, schedule));
    page.title = problem.is_shop_alone() ? answer.document.title : problem.loaded->model.name + ": plan";
    page.headline +=
        problem.is_shop_alone()
            ? answer.document.headline
            : fmt::format("If nothing fails, all the work is done by {}. That is {}proved optimal.",
                          ShopClock(*problem.shop).end_text(plan.makespan), plan.optimal ? "" : "not ");
    if (!plan.note.empty()) page.say(plan.note);
}

}  // namespace

void describe(const Problem& problem, const Settings& settings, const Plan& plan, Answer& answer) {
    const bool found = plan.error.empty(), with_charts = settings.outputs.wants_charts();
    Json& json = answer.json;
    answer.document.title = title_of(problem, "plan");
    json["found"] = found;
    if (found) json["makespan"] = plan.makespan;
    json.update({{"lower_bound", number_or_null(plan.lower_bound)},
                 {"optimal", plan.optimal},
                 {"expanded", plan.expanded}});
    if (plan.stopped_by_time_limit) json["stopped_by_time_limit"] = true;
    if (found && problem.is_shop_alone()) {
        describe_shop_plan(problem, settings, plan, answer);
    } else if (found) {
        describe_found_plan(problem, plan, with_charts, answer);
    } else {
        answer.give_up(plan.error);
    }
    if (plan.means) describe_means(*problem.net, plan, *plan.means, answer);
    if (plan.grade) describe_grade(plan, *plan.grade, answer);
    if (!plan.pareto.empty()) {
        describe_front(*problem.net, plan, with_charts, answer);
    } else if (const double limit = settings.plan.max_risk.value_or(1); found && limit < 1) {
        answer.document.headline =
            fmt::format("Among the plans with a risk of at most {}: {}", limit, answer.document.headline);
    }
    if (found && problem.shop) add_shop_plan_outputs(problem, settings, plan, answer);
    if (found && !problem.shop && settings.outputs.schedule) write_schedule(*settings.outputs.schedule, json);
}

}  // namespace tokenrace::core
