#include "engine/search/planner.hpp"

#include <fmt/format.h>

#include "engine/net/constants.hpp"
#include "engine/net/failure_loops.hpp"
#include "engine/search/dispatch.hpp"
#include "engine/search/foreseeing_planner.hpp"
#include "engine/search/plan_search.hpp"
#include "engine/search/prospects.hpp"

namespace tokenrace::core {
namespace {

/// Work for the plan that counts on as little as it can, before one that counts on more is looked for.
constexpr std::uint64_t kWorkBeforeAwaiting = 20'000;

/// Plans a net without constants, with the fewest awaited steps that it can.
class Planning {
public:
    Planning(const Net& net, const TimedState& start, std::uint64_t work, const SearchBudget& budget)
        : net_(&net), start_(&start), most_work_(work), budget_(&budget) {}

    PlanResult run() {
        PlanResult result = with_fewest_awaited();
        result.expanded = work_;
        return result;
    }

private:
    PlanResult with_fewest_awaited() {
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

    Prospect prospect() {
        if (!prospect_) {
            Prospects prospects(*net_, std::min(kMostProspectStates, budget_->options().max_states));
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
        Expander expander = expander_for(space, budget_->options());

        SearchResult first = dispatch(expander, *budget_);
        if (!first.has_plan()) {
            if (first.is_settled() || prospect() == Prospect::dead) return std::nullopt;
            if (prospect() != Prospect::unknown) {
                if (awaited_on_way() > most_awaited) return std::nullopt;
                first.plan = space.replay(way_);
            }
        }
        PlanResult result =
            search_plan(expander, std::move(first), most_work_ - std::min(work_, most_work_), *budget_);
        work_ += result.expanded;
        if (is_out_of_reach(result)) return std::nullopt;
        if (most_awaited > 0) result.optimal = false;
        return result;
    }

    const Net* net_;
    const TimedState* start_;
    std::uint64_t most_work_;
    const SearchBudget* budget_;
    std::uint64_t work_ = 0;
    std::optional<Prospect> prospect_;
    std::vector<TransitionId> way_;
};

/// `net` with its constants foreseen, and without the failures that only ever hold work up.
Net undisturbed_net(const Net& net, MarkingView start) {
    std::vector<Role> roles = net.roles();
    for (const FailureLoop& loop : find_failure_loops(net)) {
        roles[loop.failure] = Role::absent;
        if (start[loop.down] == 0) roles[loop.repair] = Role::absent;
    }
    return foreseeing_net(net.with_roles(std::move(roles)));
}

/// The plan that counts on as few random firings as will do.
PlanResult sparing_plan(const Net& net, const TimedState& start, std::uint64_t work,
                        const SearchBudget& budget) {
    if (has_constants(net)) {
        if (const Net calm = undisturbed_net(net, start.marking); has_constants(calm)) {
            const bool omits_chance = calm.present().size() < net.present().size();
            return plan_around_constants(calm, start, omits_chance, work, budget);
        }
    }
    return Planning(net, start, work, budget).run();
}

/// The net in which a plan may count on every draw, and every random firing that has a mean. Nothing when
/// that adds no step.
std::optional<Net> hopeful_net(const Net& net, MarkingView start) {
    if (net.uncontrollables().empty()) return std::nullopt;
    const Net calm = undisturbed_net(net, start);
    std::vector<Role> roles = calm.roles();
    for (const TransitionId t : calm.uncontrollables()) {
        if (roles[t] != Role::unknown) roles[t] = Role::awaited;
    }
    if (std::ranges::count(roles, Role::awaited) == 0 && std::ranges::count(roles, Role::constant) < 2)
        return std::nullopt;
    return calm.with_roles(std::move(roles));
}

/// Nothing when it finds none shorter than `rival`. Adds its work to `spent`.
std::optional<PlanResult> shorter_by_awaiting(const Net& hopeful, const TimedState& start,
                                              const Schedule& rival, std::uint64_t work,
                                              const SearchBudget& budget, std::uint64_t& spent) {
    const SearchSpace space(hopeful, start, kAnyAwaited, budget.options().memory);
    Expander expander = expander_for(space, budget.options());
    if (expander.time_left()(space.start().timed) >= makespan(rival)) return std::nullopt;
    SearchResult first{rival};
    first.absorb({dispatch(expander, budget).plan});
    PlanResult result = search_plan(expander, std::move(first), work, budget);
    spent += result.expanded;
    if (!result.found || makespan(result.plan) >= makespan(rival)) return std::nullopt;
    result.optimal = false;
    return result;
}

}  // namespace

PlanResult find_plan(const Net& net, const TimedState& start, const PlannerOptions& options) {
    if (!net.satisfies_constraints(start.marking)) return no_plan("the initial marking breaks a constraint");
    if (net.is_goal(start.marking)) return {true, {}, 0, true};
    const SearchBudget budget(options);
    const std::uint64_t work = options.max_expanded;
    const std::optional<Net> hopeful = options.await ? hopeful_net(net, start.marking) : std::nullopt;
    if (!hopeful) return sparing_plan(net, start, work, budget);

    PlanResult sparing = sparing_plan(net, start, std::min(work / 2, kWorkBeforeAwaiting), budget);
    std::uint64_t spent = sparing.expanded;
    const auto work_left = [&] { return work - std::min(spent, work); };
    std::optional<PlanResult> shorter;
    if (sparing.found)
        shorter = shorter_by_awaiting(*hopeful, start, sparing.plan, work_left(), budget, spent);
    if (shorter) {
        sparing = std::move(*shorter);
    } else if (spent > 0 && !sparing.reason.empty() && !is_out_of_reach(sparing)) {
        PlanResult again = sparing_plan(net, start, work_left(), budget);
        spent += again.expanded;
        if (sparing.found && (!again.found || makespan(again.plan) > makespan(sparing.plan))) {
            budget.explain_stop(sparing, false);
        } else {
            sparing = std::move(again);
        }
    }
    sparing.expanded = spent;
    return sparing;
}

PlanResult find_plan(const Net& net, const PlannerOptions& options) {
    return find_plan(net, fresh_state(net, net.initial_marking()), options);
}

PlanResult find_awaiting_plan(const Net& net, const Schedule& rival, const PlannerOptions& options) try {
    const std::optional<Net> hopeful = hopeful_net(net, net.initial_marking());
    if (!hopeful || rival.empty()) return {};
    const SearchBudget budget(options);
    std::uint64_t spent = 0;
    std::optional<PlanResult> shorter = shorter_by_awaiting(*hopeful, fresh_state(net, net.initial_marking()),
                                                            rival, options.max_expanded, budget, spent);
    if (shorter && count_awaited_steps(net, shorter->plan) > count_awaited_steps(net, rival))
        return std::move(*shorter);
    return {.timed_out = budget.must_stop() && !interrupted()};
} catch (const NoAnswer&) {  // counting on chance overflowed a place
    return {};
}

bool chance_may_help(const Net& net) {
    return hopeful_net(net, net.initial_marking()).has_value();
}

}  // namespace tokenrace::core
