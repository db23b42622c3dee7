#include "engine/search/planner.hpp"

#include <fmt/format.h>

#include "engine/search/best_first.hpp"
#include "engine/search/dispatch.hpp"
#include "engine/search/filtered_beam.hpp"
#include "engine/search/portfolio.hpp"
#include "engine/search/prospects.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostProspectStates = 100'000;
/// The count of awaited steps is raised by one this many times at most.
constexpr std::int64_t kMostRaises = 16;

/// `net` with those uncontrollable transitions as awaited moves that the state equation lets a plan use,
/// when it has at most `most_awaited` awaited steps.
Net awaiting_at_most(const Net& net, Marking marking, std::int64_t most_awaited) {
    std::vector<TransitionId> all(net.moves().begin(), net.moves().end());
    std::vector<std::int64_t> awaited(all.size(), 0);
    all.insert(all.end(), net.uncontrollables().begin(), net.uncontrollables().end());
    awaited.resize(all.size(), 1);
    StateEquation fewest(net, all, awaited);
    std::vector<Role> roles = net.roles();
    for (const TransitionId t : net.uncontrollables()) {
        net.fire(t, marking);
        const std::optional<std::int64_t> others = fewest.minimum(marking);
        net.unfire(t, marking);
        roles[t] = others && *others < most_awaited ? Role::awaited : Role::withheld;
    }
    return net.with_roles(std::move(roles));
}

/// Plans with the fewest awaited steps that it can.
class Planning {
public:
    Planning(const Net& net, const TimedState& start, const PlannerOptions& options)
        : net_(&net), start_(&start), budget_(options) {}

    PlanResult run() {
        if (!net_->satisfies_constraints(start_->marking))
            return no_plan("the initial marking breaks a constraint");
        if (net_->is_goal(start_->marking)) return {true, {}, 0, true};
        std::int64_t fewest = 0;
        if (!net_->uncontrollables().empty()) {
            const std::optional<Cost> cost = CostFunction(*net_)(start_->marking);
            if (!cost) return no_plan();
            fewest = cost->awaited;
        }
        for (std::int64_t raises = 0; raises < kMostRaises; ++raises) {
            if (std::optional<PlanResult> result = attempt(fewest + raises)) return std::move(*result);
            if (net_->uncontrollables().empty() || prospect() == Prospect::dead) return no_plan();
        }
        if (prospect() == Prospect::awaited) {
            if (std::optional<PlanResult> result = attempt(awaited_on_way())) return std::move(*result);
        }
        PlanResult result =
            no_plan(fmt::format("no plan has fewer than {} awaited steps", fewest + kMostRaises));
        result.lower_bound = 0;
        return result;
    }

private:
    [[nodiscard]] PlanResult no_plan(std::string reason = "the goal cannot be reached") const {
        return {false, {}, kNever, false, work_, false, std::move(reason)};
    }

    Prospect prospect() {
        if (!prospect_) {
            Prospects prospects(*net_, std::min(kMostProspectStates, budget_.options().max_states));
            prospect_ = prospects.of(start_->marking);
            if (*prospect_ <= Prospect::awaited) way_ = prospects.way_to_goal(start_->marking);
        }
        return *prospect_;
    }

    [[nodiscard]] std::int64_t awaited_on_way() const {
        return std::ranges::count_if(way_, [&](TransitionId t) { return net_->is_uncontrollable(t); });
    }

    /// Nothing when more awaited steps are called for.
    std::optional<PlanResult> attempt(std::int64_t most_awaited) {
        std::optional<Net> awaiting;
        if (most_awaited > 0) awaiting = awaiting_at_most(*net_, start_->marking, most_awaited);
        const SearchSpace space(awaiting ? *awaiting : *net_, *start_, most_awaited);
        const PlannerOptions& options = budget_.options();
        Expander expander(space, options.planner == Planner::dijkstra ? Heuristic::none : options.heuristic);

        SearchResult first = dispatch(expander, budget_);
        if (!first.has_plan()) {
            if (first.is_settled() || prospect() == Prospect::dead) return std::nullopt;
            if (prospect() != Prospect::unknown) {
                if (awaited_on_way() > most_awaited) return std::nullopt;
                first.plan = space.replay(way_);
            }
        }
        PlanResult result = search(expander, std::move(first));
        if (!result.found && result.lower_bound >= kNever) return std::nullopt;
        if (most_awaited > 0) result.optimal = false;
        return result;
    }

    PlanResult search(Expander& expander, SearchResult first) {
        const PlannerOptions& options = budget_.options();
        const std::uint64_t work = options.max_expanded - std::min(work_, options.max_expanded);
        if (options.planner == Planner::automatic) {
            PortfolioOutcome outcome = run_portfolio(expander, std::move(first), work, budget_);
            return conclude(std::move(outcome.found), outcome.full);
        }
        if (options.planner == Planner::beam) {
            FilteredBeamOutcome outcome = filtered_beam(expander, work, budget_);
            const bool has_ended = outcome.found.has_plan() || outcome.ran_dry;
            PlanResult result = conclude(std::move(outcome.found), outcome.full, has_ended);
            if (outcome.ran_dry) {
                result.reason =
                    "every candidate in the beam came to a dead end: raise --beam-global and --beam-local";
            }
            return result;
        }
        BestFirst best_first(expander, options.max_states, kMaxSearchBytes);
        SearchResult found = best_first.advance(work, kNever, budget_);
        found.absorb(std::move(first));
        return conclude(std::move(found), best_first.is_full());
    }

    PlanResult conclude(SearchResult found, bool full, bool has_ended = false) {
        work_ += found.work;
        PlanResult result;
        result.found = found.has_plan();
        result.optimal = result.found && found.is_settled();
        result.lower_bound = std::min(found.lower_bound, found.ceiling());
        result.expanded = work_;
        if (!has_ended && !found.is_settled()) budget_.explain_stop(result, full);
        result.plan = std::move(found.plan);
        return result;
    }

    const Net* net_;
    const TimedState* start_;
    SearchBudget budget_;
    std::uint64_t work_ = 0;
    std::optional<Prospect> prospect_;
    std::vector<TransitionId> way_;
};

}  // namespace

PlanResult find_plan(const Net& net, const TimedState& start, const PlannerOptions& options) {
    return Planning(net, start, options).run();
}

PlanResult find_plan(const Net& net, const PlannerOptions& options) {
    return find_plan(net, fresh_state(net, net.initial_marking()), options);
}

}  // namespace tokenrace::core
