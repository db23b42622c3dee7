#include "engine/search/foreseeing_planner.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <deque>

#include "engine/net/constants.hpp"
#include "engine/search/cyclic_search.hpp"
#include "engine/search/dispatch.hpp"
#include "engine/search/plan_search.hpp"
#include "engine/search/prospects.hpp"

namespace tokenrace::core {
namespace {

/// Work for a search that only prepares the main one.
constexpr std::uint64_t kPreparatoryWork = 20'000;
/// Work for a plan with fewer awaited steps than one that is known.
constexpr std::uint64_t kWorkForFewerAwaited = 200'000;
/// The search for a first plan may always do this much, however low the limits on work and time.
constexpr std::uint64_t kFreeExpansions = 2000;
constexpr std::size_t kMostConstantsBetweenMoves = 10'000;
constexpr std::size_t kMostConstantsNamed = 4;

/// `net` with every constant as a move, which a plan may put off or leave out.
Net relaxed_net(const Net& net) {
    const std::vector<bool> is_branch = find_chance_branches(net);
    std::vector<Role> roles = net.roles();
    for (const TransitionId t : net.moves()) {
        if (roles[t] == Role::constant) roles[t] = is_branch[t] ? Role::awaited : Role::controllable;
    }
    return net.with_roles(std::move(roles));
}

class ForeseeingPlanner {
public:
    ForeseeingPlanner(const Net& net, const TimedState& start, bool omits_chance, std::uint64_t work,
                      const SearchBudget& budget)
        : net_(&net), start_(&start), omits_chance_(omits_chance), most_work_(work), budget_(&budget) {}

    PlanResult run() {
        PlanResult result = with_fewest_awaited();
        result.expanded = work_;
        return result;
    }

private:
    /// The plans with at most some number of awaited steps.
    struct Stage {
        Stage(const ForeseeingPlanner& planner, std::int64_t most_awaited)
            : net(awaiting_at_most(*planner.net_, planner.start_->marking, most_awaited)),
              space(net, *planner.start_, most_awaited, planner.options().memory),
              expander(expander_for(space, planner.options())),
              found(dispatch(expander, *planner.budget_)) {}
        Stage(const Stage&) = delete;
        Stage& operator=(const Stage&) = delete;

        Net net;
        SearchSpace space;
        Expander expander;
        SearchResult found;
    };
    struct AnyPlan {
        CyclicSearch::Way way;
        bool is_exhausted = false;
        bool is_full = false;
    };

    [[nodiscard]] const PlannerOptions& options() const { return budget_->options(); }
    [[nodiscard]] std::uint64_t work_left() const { return most_work_ - std::min(work_, most_work_); }

    PlanResult with_fewest_awaited() {
        std::optional<std::int64_t> fewest = fewest_awaited(*net_, start_->marking);
        if (!fewest) return no_plan();
        Stage first(*this, *fewest);
        if (first.found.has_plan()) return improve(first, work_left());
        const std::size_t most_markings = std::min(kMostProspectStates, options().max_states);
        if (Prospects(*net_, most_markings).of(start_->marking) == Prospect::dead) return no_plan();

        AnyPlan any = any_plan(kPreparatoryWork);
        if (!any.way.reaches_goal && !any.is_exhausted) {
            if (PlanResult result = improve(first, work_left()); !is_out_of_reach(result)) return result;
            ++*fewest;
            any = any_plan(work_left());
        }
        if (!any.way.reaches_goal) return why_there_is_none(any);
        for (std::int64_t most = *fewest; most < std::min(any.way.chances, *fewest + kMostRaises); ++most) {
            Stage stage(*this, most);
            PlanResult result = improve(stage, std::min(kWorkForFewerAwaited, work_left() / 2));
            if (result.found) {
                stage.found.absorb({std::move(result.plan), result.lower_bound});
                return improve(stage, work_left());
            }
            if (!is_out_of_reach(result)) break;
        }
        Stage last(*this, any.way.chances);
        last.found.absorb({std::move(any.way.firings)});
        return improve(last, work_left());
    }

    [[nodiscard]] std::string some_constant() const {
        std::vector<std::string> names;
        for (const TransitionId t : net_->moves()) {
            if (net_->role(t) == Role::constant) names.push_back(net_->name(t));
        }
        if (names.size() > kMostConstantsNamed) return "a constant transition";
        return fmt::format("the constant transition '{}'", fmt::join(names, "' or '"));
    }

    [[nodiscard]] PlanResult why_there_is_none(const AnyPlan& any) const {
        PlanResult result;
        if (!any.is_exhausted) {
            budget_->explain_stop(result, any.is_full);
        } else if (omits_chance_ || !net_->uncontrollables().empty()) {
            result.reason = fmt::format(
                "no plan reaches the goal: {} always gets in the way, unless random firings come at lucky "
                "times. "
                "'simulate --controller optimal' gives the chance of that",
                some_constant());
        } else {
            result = no_plan(
                fmt::format("the goal cannot be reached: {} always gets in the way", some_constant()));
        }
        return result;
    }

    /// A plan with as few awaited steps as a short search finds, however many that is.
    AnyPlan any_plan(std::uint64_t work) {
        const Net awaiting = awaiting_net(*net_);
        const SearchSpace space(awaiting, *start_, kAnyAwaited, options().memory);
        CyclicSearch search(Expander(space, Heuristic::best),
                            {.chancy = awaited_flags(awaiting),
                             .max_states = std::max<std::size_t>(options().max_states, kPreparatoryWork),
                             .max_bytes = kMaxSearchBytes});
        search.restart(space.start().timed);
        const auto is_done = [&] { return search.is_sparing() || interrupted(); };
        std::ignore = search.advance(kFreeExpansions, kNever, is_done);
        const std::uint64_t more = std::min(work, work_left());
        work_ += search.advance(std::min(more, kPreparatoryWork), kNever,
                                [&] { return is_done() || budget_->must_stop(); });
        work_ += search.advance(more - std::min(more, kPreparatoryWork), kNever,
                                [&] { return search.has_way() || budget_->must_stop(); });
        return {search.way(), search.is_exhausted(), search.is_full()};
    }

    PlanResult improve(Stage& stage, std::uint64_t work) {
        const std::uint64_t end = work_ + std::min(work, work_left());
        if (options().planner == Planner::automatic && stage.space.foresees() && !stage.found.is_settled() &&
            learn_from_relaxation(stage, std::min(work / 2, kPreparatoryWork))) {
            std::ignore = learn_from_relaxation(stage, (end - std::min(work_, end)) / 2);
        }
        PlanResult result = search_plan(stage.expander, stage.found, end - std::min(work_, end), *budget_);
        work_ += result.expanded;
        if (stage.space.most_awaited() > 0) result.optimal = false;
        return result;
    }

    /// The planners for nets without constants are far stronger, and their plan often survives the constants.
    /// Returns whether it did, while the relaxation is worth more work.
    bool learn_from_relaxation(Stage& stage, std::uint64_t work) {
        const Net net = relaxed_net(stage.net);
        const SearchSpace space(net, *start_, stage.space.most_awaited());
        Expander expander = expander_for(space, options());
        const PlanResult relaxed = search_plan(expander, dispatch(expander, *budget_), work, *budget_);
        work_ += relaxed.expanded;
        // A clock that the relaxation restarts and the plant does not can make a real plan the shorter.
        const bool is_bound = std::ranges::none_of(stage.space.structure()->moves(), [&](TransitionId t) {
            return stage.net.role(t) == Role::constant && outlasts_self_loop(stage.net, t);
        });
        const SearchResult real{follow_guide(stage.expander, relaxed.plan),
                                is_bound ? relaxed.lower_bound : 0};
        stage.found.absorb(real);
        return is_bound && relaxed.found && !relaxed.optimal && real.ceiling() <= makespan(relaxed.plan);
    }

    const Net* net_;
    const TimedState* start_;
    bool omits_chance_;
    std::uint64_t most_work_;
    const SearchBudget* budget_;
    std::uint64_t work_ = 0;
};

}  // namespace

PlanResult plan_around_constants(const Net& net, const TimedState& start, bool omits_chance,
                                 std::uint64_t work, const SearchBudget& budget) {
    return ForeseeingPlanner(net, start, omits_chance, work, budget).run();
}

Schedule follow_guide(Expander& expander, const Schedule& guide) {
    const Net& net = expander.space().net();
    std::deque<TransitionId> moves;
    std::vector<std::int64_t> owed(net.transition_count());  // the guide's firings of each constant
    for (const Firing& step : guide) {
        if (net.role(step.transition) == Role::constant) {
            ++owed[step.transition];
        } else {
            moves.push_back(step.transition);
        }
    }
    Schedule plan;
    SearchState state = expander.space().start();
    SearchState next;
    for (std::size_t idle = 0; !net.is_goal(state.timed.marking); std::swap(state, next)) {
        const auto offers = expander.offers(state, Expander::Moves::all);
        const auto rank = [&](const Offer& offer) {
            if (net.role(offer.move) == Role::constant) return owed[offer.move] > 0 ? 1 : 2;
            return !moves.empty() && offer.move == moves.front() ? 0 : 3;
        };
        const auto chosen = std::ranges::min_element(offers, {}, rank);
        if (chosen == offers.end() || rank(*chosen) == 3 || makespan(plan) + chosen->wait >= kNever)
            return {};
        idle = rank(*chosen) == 2 ? idle + 1 : 0;
        if (idle > kMostConstantsBetweenMoves || interrupted()) return {};
        if (rank(*chosen) == 0) moves.pop_front();
        --owed[chosen->move];
        plan.push_back({chosen->move, makespan(plan) + chosen->wait});
        if (!expander.step(state, chosen - offers.begin(), next)) return {};
    }
    return plan;
}

Schedule follow_guide(const Net& plant, const Schedule& guide) {
    const Net net = awaiting_net(foreseeing_net(plant));
    const SearchSpace space(net, fresh_state(net, net.initial_marking()), kAnyAwaited);
    Expander expander(space, Heuristic::none);
    return follow_guide(expander, guide);
}

}  // namespace tokenrace::core
