#include "commands/controllers/plan.hpp"

#include <fmt/format.h>

#include "engine/control/plan_controller.hpp"
#include "engine/shop/mean_net.hpp"
#include "engine/support/interrupt.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

/// A run may plan afresh many times, so each such plan gets this fraction of the budget.
constexpr std::uint64_t kReplanShare = 100;

}  // namespace

OptionSpecs plan_controller_options() {
    return {{"plan-budget", "N",
             "Work for the plan controller's first plan, in states and steps; a later plan gets a hundredth",
             "200000"}};
}

ControllerChoice plan_controller(const Problem& problem, const Request& request) {
    const Net& plant = *problem.net;
    const bool on_means = request.text("durations") == "mean";
    ControllerChoice choice;
    Net planning = without_failures(plant, find_failure_loops(plant));
    if (on_means) {
        MeanNet mean = mean_net(plant, problem.loaded->shop.get());
        planning = std::move(mean.net);
        if (!mean.caveats.empty()) choice.json["caveats"] = mean.caveats;
        for (const std::string& caveat : mean.caveats) choice.blocks.emplace_back(Paragraph{caveat});
    }
    PlannerOptions options;
    options.max_states = problem.max_states;
    options.max_expanded = static_cast<std::uint64_t>(request.whole("plan-budget", 1));
    PlanResult first = find_plan(planning, options);
    throw_if_interrupted();
    if (first.found) {
        const double length = planning.scale().units(makespan(first.plan));
        choice.json["plan"] = {{"makespan", length}, {"optimal", first.optimal}};
        choice.blocks.emplace_back(Paragraph{
            fmt::format("The plan that is followed takes {} on {} durations{}.", number_text(length),
                        on_means ? "mean" : "nominal", first.optimal ? ", which is proved optimal" : "")});
    } else {
        choice.blocks.emplace_back(Paragraph{"There is no plan to follow: " + first.reason});
    }
    options.max_expanded = std::max<std::uint64_t>(options.max_expanded / kReplanShare, 1);
    auto book = std::make_shared<PlanBook>(problem.net, std::move(planning), options, std::move(first));
    choice.factory = [book] { return make_plan_controller(book); };
    return choice;
}

}  // namespace tokenrace::core
