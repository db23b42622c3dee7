#include "commands/controllers/optimal.hpp"

#include <fmt/format.h>

#include <cmath>

#include "commands/controllers/mpc.hpp"
#include "engine/policy/optimal.hpp"
#include "engine/support/stopwatch.hpp"
#include "io/output/numbers.hpp"

namespace tokenrace::core {
namespace {

Json policy_json(const Net& net, const OptimalPolicy& policy, double seconds) {
    const Json grid = policy.step == 0 ? Json()
                                       : Json{{"step", net.scale().units(policy.step)},
                                              {"value", policy.on_grid},
                                              {"change", policy.change ? Json(*policy.change) : Json()}};
    return {{"expected", policy.expected},
            {"policy",
             {{"lower", policy.lower},
              {"upper", std::isinf(policy.upper) ? Json() : Json(policy.upper)},
              {"goal_probability", policy.goal_probability},
              {"goal_is_certain", policy.goal_probability == 1 && policy.chance_of_leaving == 0},
              {"chance_of_leaving", policy.chance_of_leaving},
              {"grid", grid},
              {"states", policy.states}}},
            {"performance", {{"policy_seconds", seconds}, {"policy_bytes", policy.bytes}}}};
}

std::vector<Block> policy_blocks(const Net& net, const OptimalPolicy& policy) {
    Table table{"Optimal policy",
                {},
                {{"expected duration", number_text(policy.expected)},
                 {"bounds", fmt::format("[{:.9g}, {:.9g}]", policy.lower, policy.upper)},
                 {"states", count_text(policy.states)},
                 {"grid step", policy.step == 0 ? "none: the value is exact"
                                                : number_text(net.scale().units(policy.step))}}};
    if (policy.change)
        table.rows.push_back({"change by the last refinement", fmt::format("{:+.3g}", *policy.change)});
    std::vector<Block> blocks{std::move(table)};
    if (policy.goal_probability < 1) {
        blocks.emplace_back(
            Paragraph{fmt::format("No policy is certain to reach the goal. This one has the greatest "
                                  "probability, {:.9g}, and then the "
                                  "least expected duration of the runs that do reach it.",
                                  policy.goal_probability)});
    }
    if (policy.refinement_hit_limit)
        blocks.emplace_back(Paragraph{"A finer grid needs more than --max-states."});
    if (policy.chance_of_leaving > 0) {
        blocks.emplace_back(
            Paragraph{fmt::format("With probability {:.2g} a run leaves the solved states, and mpc takes "
                                  "over. The expected duration "
                                  "counts only a lower bound for the rest of such a run.",
                                  policy.chance_of_leaving)});
    }
    return blocks;
}

}  // namespace

OptionSpecs optimal_controller_options() {
    return {{"grid", "STEP",
             "For optimal: refine the grid of clock values down to this step (default: until the value "
             "settles or the grid grows large)"}};
}

ControllerChoice optimal_controller(const Problem& problem, const Request& request) {
    const Net& net = *problem.net;
    OptimalOptions options{memory_in(request), problem.max_states};
    if (request.has("grid"))
        options.step = std::max<Time>(net.scale().ticks(request.number("grid", 1e-100)), 1);
    const ControllerFactory stand_in = mpc_controller(problem, request).factory;
    const Stopwatch watch;
    OptimalPolicy policy;
    try {
        policy = solve_optimal(net, options);
    } catch (const NoChance&) {
        return {stand_in,
                {{"expected", nullptr}, {"policy", {{"goal_probability", 0}, {"goal_is_certain", false}}}},
                {Paragraph{"No policy has any chance to reach the goal, so mpc ran the plant."}}};
    }
    return {
        [kept = problem.net, policy, stand_in] { return make_optimal_controller(*kept, policy, stand_in()); },
        policy_json(net, policy, watch.seconds()), policy_blocks(net, policy)};
}

}  // namespace tokenrace::core
