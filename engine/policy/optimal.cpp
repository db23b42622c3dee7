#include "engine/policy/optimal.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "engine/bounds/net_structure.hpp"
#include "engine/net/survival.hpp"
#include "engine/policy/grid_policy.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

OptimalPolicy summary_of(std::shared_ptr<const GridPolicy> grid) {
    const NodeValue& start = grid->start();
    OptimalPolicy policy;
    policy.goal_probability = start.reach;
    policy.expected = policy.on_grid = start.duration();
    policy.lower = std::min(start.lower, start.time) / start.reach;
    policy.upper = std::max(start.upper, start.time) / start.reach;
    policy.chance_of_leaving = grid->chance_of_leaving();
    policy.step = grid->process().has_rounded() ? grid->process().step() : 0;
    policy.states = grid->process().states().size();
    policy.bytes = grid->bytes_used();
    policy.grid = std::move(grid);
    return policy;
}

bool is_fine_enough(const OptimalPolicy& policy, const OptimalPolicy& coarser,
                    const OptimalOptions& options) {
    if (options.step > 0) return policy.step <= options.step;
    if (!policy.change) return false;
    const auto states = static_cast<double>(policy.states);
    return (std::abs(*policy.change) <= options.tolerance * policy.expected &&
            std::abs(policy.goal_probability - coarser.goal_probability) <= options.tolerance) ||
           states * states / static_cast<double>(coarser.states) > static_cast<double>(options.effort);
}

}  // namespace

OptimalPolicy solve_optimal(const Net& net, const OptimalOptions& options) {
    require_known_laws(net, "the optimal controller");
    TimeLeft floor(
        std::make_shared<const NetStructure>(net, net.initial_marking(), NetStructure::Help::instant),
        Heuristic::best);
    const auto solve_on = [&](Time step, std::size_t first_round) -> std::shared_ptr<const GridPolicy> {
        auto grid = std::make_shared<GridPolicy>(net, options.memory, step);
        if (!grid->solve(floor, options.max_states, first_round)) return nullptr;
        if (grid->start().reach == 0) throw NoChance();
        return grid;
    };
    auto coarsest = solve_on(coarsest_step(net), 0);
    if (!coarsest) {
        throw NoAnswer(
            fmt::format("the optimal policy needs more than --max-states ({} states, or {} GB of them). "
                        "Raise that, or use "
                        "--controller rollout, which stores none",
                        options.max_states, kMaxSearchBytes >> 30));
    }
    OptimalPolicy policy = summary_of(std::move(coarsest));
    OptimalPolicy coarser;
    while (policy.step > 0 && policy.step % 2 == 0 && !is_fine_enough(policy, coarser, options)) {
        auto finer = solve_on(policy.step / 2, policy.states);
        if (!finer) {
            policy.refinement_hit_limit = true;
            break;
        }
        coarser = std::exchange(policy, summary_of(std::move(finer)));
        coarser.grid.reset();
        const double change = policy.on_grid - coarser.on_grid;
        policy.change = change;
        policy.expected += change / 3;  // Richardson: the error falls with the square of the step
        (change > 0 ? policy.upper : policy.lower) += change;
    }
    return policy;
}

}  // namespace tokenrace::core
