#include "engine/search/plan_search.hpp"

#include "engine/net/constants.hpp"
#include "engine/search/best_first.hpp"
#include "engine/search/filtered_beam.hpp"
#include "engine/search/portfolio.hpp"

namespace tokenrace::core {
namespace {

StateEquation awaited_equation(const Net& net) {
    const std::vector<bool> is_branch = find_chance_branches(net);
    std::vector<TransitionId> all(net.moves().begin(), net.moves().end());
    all.insert(all.end(), net.uncontrollables().begin(), net.uncontrollables().end());
    std::vector<std::int64_t> awaited(all.size());
    std::ranges::transform(all, awaited.begin(),
                           [&](TransitionId t) { return !net.is_move(t) || is_branch[t]; });
    return {net, all, awaited};
}

PlanResult concluded(SearchResult found, const SearchBudget& budget, bool full, bool has_ended = false) {
    PlanResult result;
    result.found = found.has_plan();
    result.optimal = result.found && found.is_settled();
    result.lower_bound = std::min(found.lower_bound, found.ceiling());
    result.expanded = found.work;
    if (!has_ended && !found.is_settled()) budget.explain_stop(result, full);
    result.plan = std::move(found.plan);
    return result;
}

}  // namespace

std::optional<std::int64_t> fewest_awaited(const Net& net, MarkingView marking) {
    return awaited_equation(net).minimum(marking);
}

Net awaiting_at_most(const Net& net, Marking marking, std::int64_t most_awaited) {
    if (most_awaited == 0) return net;
    StateEquation fewest = awaited_equation(net);
    std::vector<Role> roles = net.roles();
    for (const TransitionId t : net.uncontrollables()) {
        throw_if_interrupted();
        net.fire(t, marking);
        const std::optional<std::int64_t> others = fewest.minimum(marking);
        net.unfire(t, marking);
        roles[t] = others && *others < most_awaited ? Role::awaited : Role::withheld;
    }
    return net.with_roles(std::move(roles));
}

Expander expander_for(const SearchSpace& space, const PlannerOptions& options) {
    return {space, options.planner == Planner::dijkstra ? Heuristic::none : options.heuristic};
}

PlanResult search_plan(Expander& expander, SearchResult first, std::uint64_t work,
                       const SearchBudget& budget) {
    const PlannerOptions& options = budget.options();
    if (options.planner == Planner::automatic) {
        PortfolioOutcome outcome = run_portfolio(expander, std::move(first), work, budget);
        return concluded(std::move(outcome.found), budget, outcome.full);
    }
    if (options.planner == Planner::beam) {
        FilteredBeamOutcome outcome = filtered_beam(expander, work, budget);
        const bool has_ended = outcome.found.has_plan() || outcome.ran_dry;
        PlanResult result = concluded(std::move(outcome.found), budget, outcome.full, has_ended);
        if (outcome.ran_dry) {
            result.reason =
                "every candidate in the beam came to a dead end: raise --beam-global and --beam-local";
        }
        return result;
    }
    BestFirst best_first(expander, options.max_states, kMaxSearchBytes);
    SearchResult found = best_first.advance(work, kNever, budget);
    found.absorb(std::move(first));
    return concluded(std::move(found), budget, best_first.is_full());
}

}  // namespace tokenrace::core
