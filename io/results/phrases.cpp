#include "io/results/phrases.hpp"

namespace tokenrace::core {

std::string title_of(const Problem& problem, std::string_view what) {
    if (problem.is_shop_alone() && problem.scenario == Scenario::nominal)
        return fmt::format("{}: {}{}", problem.loaded->model.name, what,
                           problem.shop->start ? " from " + ShopClock(*problem.shop).instant_text(0) : "");
    return fmt::format("{}: {}, scenario {}", problem.loaded->model.name, what,
                       static_cast<int>(problem.scenario));
}

Json ci95_json(const Interval& estimate) {
    return std::isfinite(estimate.half_width()) ? Json{estimate.low, estimate.high} : Json();
}

Json probability_json(const Interval& estimate) {
    return {{"probability", estimate.value}, {"ci95", ci95_json(estimate)}};
}

Json number_or_null(std::optional<double> value) {
    return value && std::isfinite(*value) ? Json(*value) : Json();
}

std::string other_outcomes_text(const Simulation::Outcomes& outcomes) {
    std::vector<std::string> parts;
    for (const auto& [count, name] : {std::pair{outcomes.deadlock, "deadlock"},
                                      {outcomes.blocked, "blocked"},
                                      {outcomes.violated, "violated"},
                                      {outcomes.cut_off, "cut_off"}}) {
        if (count > 0) parts.push_back(fmt::format("{} {}", count_text(count), name));
    }
    return fmt::format("{}", fmt::join(parts, ", "));
}

std::string names_text(const Model& model, std::span<const TransitionId> transitions,
                       std::string_view separator) {
    constexpr std::size_t kMostNamesShown = 60;
    if (transitions.empty()) return "none";
    std::string text;
    for (std::size_t i = 0; i < std::min(transitions.size(), kMostNamesShown); ++i) {
        text += fmt::format("{}{}", i == 0 ? "" : separator, model.transitions[transitions[i]].name);
    }
    if (transitions.size() <= kMostNamesShown) return text;
    return fmt::format("{} and {} more", text, count_text(transitions.size() - kMostNamesShown));
}

Json names_json(const Model& model, std::span<const TransitionId> transitions) {
    Json names = Json::array();
    for (const TransitionId t : transitions) names.push_back(model.transitions[t].name);
    return names;
}

PlanReview review_plan(const Net& plant, std::span<const Step> steps) {
    return review_plan(plant, schedule_of(steps, plant.scale()));
}

std::string_view scope_of_optimal(const Net& plant) {
    return plant.uncontrollables().empty() ? "" : " among the plans that count on no random firing";
}

Json awaiting_json(const Awaiting& awaiting) {
    return {{"makespan", awaiting.makespan},
            {"makespan_without", awaiting.makespan_without},
            {"transitions", awaiting.transitions}};
}

std::string awaiting_text(const Awaiting& awaiting) {
    constexpr std::size_t kMostNamed = 4;
    const std::span names = awaiting.transitions;
    const std::size_t shown = std::min(names.size(), kMostNamed);
    return fmt::format(
        "Counting on {}{} at {}, a plan takes about {} time units", fmt::join(names.first(shown), ", "),
        shown < names.size() ? fmt::format(" and {} more", names.size() - shown) : "",
        names.size() == 1 ? "its mean delay" : "their mean delays", number_text(awaiting.makespan));
}

bool has_awaited_steps(const Net& plant, std::span<const Step> steps) {
    return has_awaited_steps(plant, schedule_of(steps, plant.scale()));
}

Json firings_json(const Net& plant, std::span<const Step> steps) {
    const std::vector<StepKind> kinds = review_plan(plant, steps).steps;
    Json firings = Json::array();
    for (const Step& step : steps) {
        firings.push_back({{"transition", plant.name(step.transition)}, {"time", step.time}});
        const StepKind kind = kinds[firings.size() - 1];
        if (kind != StepKind::chosen)
            firings.back()[kind == StepKind::certain ? "certain" : "awaited"] = true;
    }
    return firings;
}

std::string hint_of_rare_lateness(double deadline) {
    return fmt::format(
        "No run was late, which only bounds the risk. `tokenrace measure --late {} --method rare`, "
        "with the same model and controller, estimates it however small it is.",
        deadline);
}

}  // namespace tokenrace::core
