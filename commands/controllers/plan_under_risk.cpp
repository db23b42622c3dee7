#include "commands/controllers/plan_under_risk.hpp"

#include <fmt/format.h>

#include "commands/plan/under_risk.hpp"
#include "engine/control/plan_controller.hpp"
#include "io/output/numbers.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// Work for each new plan, once a deviation has made the first impossible. Those ignore risk.
constexpr std::uint64_t kBudgetAfterDeviation = 2000;

}  // namespace

ControllerChoice plan_controller_under_risk(const Problem& problem, const Request& request) {
    if (request.text("durations") == "mean")
        request.refuse({"max-risk"}, "cannot be combined with --durations mean");
    const Net& plant = *problem.net;
    PlanResult first = plan_within_risk(problem, request);
    if (!first.found) throw NoAnswer(first.reason);
    const double length = plant.scale().units(makespan(first.plan));
    ControllerChoice choice;
    choice.json["plan"] = {{"makespan", length}, {"optimal", first.optimal}};
    choice.blocks.emplace_back(
        Paragraph{fmt::format("The plan that is followed takes {}, at a risk of at most {}.",
                              number_text(length), request.text("max-risk"))});
    const PlannerOptions options{.max_states = problem.max_states, .max_expanded = kBudgetAfterDeviation};
    auto book = std::make_shared<PlanBook>(problem.net, without_failures(plant, find_failure_loops(plant)),
                                           options, std::move(first), Ordering::total);
    choice.factory = [book] { return make_plan_controller(book); };
    return choice;
}

}  // namespace tokenrace::core
