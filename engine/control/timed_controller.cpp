#include "engine/control/timed_controller.hpp"

#include <fmt/format.h>

#include "engine/control/agenda.hpp"
#include "engine/net/constants.hpp"
#include "engine/net/failure_loops.hpp"
#include "engine/search/plan_search.hpp"

namespace tokenrace::core {
namespace {

/// What the notes hold past their header.
enum TimedMode : std::int64_t {
    kFresh,    ///< An agenda, as it was planned.
    kRetimed,  ///< An agenda that chance has put out of step since.
    kLucky,    ///< The fallback's notes. There is no way on until something random happens.
    kGuessing  ///< The fallback's notes. The search met its limit.
};
/// With an agenda, `kCountdown` is the steps to take before the next search; when guessing, the decisions.
enum TimedNote : std::size_t { kMode, kCountdown, kFailures };

/// As a countdown: the agenda goes all the way.
constexpr std::int64_t kToGoal = kNever;
constexpr std::int64_t kFirstPause = 16;
constexpr std::int64_t kMostDoublings = 30;

class TimedController final : public Controller {
public:
    TimedController(const Net& plant, const MpcOptions& options, const Schedule& plan,
                    std::unique_ptr<Controller> fallback)
        : plant_(&plant),
          lookahead_(plant, options),
          agenda_(lookahead_, options.memory),
          fallback_(std::move(fallback)),
          keeps_routing_(!plan.empty()),
          dead_(plant, plant.present()),
          has_rival_(plant.transition_count()) {
        std::vector<TransitionId> firings(plan.size());
        std::ranges::transform(plan, firings.begin(), &Firing::transition);
        first_notes_ = {kFresh, keeps_routing_ ? kToGoal : 0, 0};
        agenda_.write(first_notes_, fresh_state(lookahead_.model(), plant.initial_marking()), firings);
        find_rivals();
    }

    Decision decide(const Situation& situation, Notes& notes) override {
        if (notes.empty()) notes = first_notes_;
        const TransitionId last = situation.last;
        lookahead_.observe(situation, state_);
        if (notes[kMode] == kGuessing && --notes[kCountdown] > 0) return fall_back(situation, notes);
        if (notes[kMode] == kLucky &&
            (last == kNoTransition || plant_->is_move(last) || is_constant(*plant_, last))) {
            return fall_back(situation, notes);
        }
        if (notes[kMode] >= kLucky) return search(situation, notes);

        if (last != kNoTransition && agenda_.is_step(last) && agenda_.strike(notes, last) &&
            notes[kCountdown] != kToGoal) {
            --notes[kCountdown];
        }
        if (is_constant_due()) return {};
        if (notes[kCountdown] <= 0) return search(situation, notes);
        if (!agenda_.catch_up(notes, state_)) {
            if (!agenda_.retime(notes, state_, notes[kCountdown] == kToGoal)) return search(situation, notes);
            notes[kMode] = kRetimed;
        }
        const TransitionId move = agenda_.next_move(notes, state_);
        const bool is_stale_choice = notes[kMode] == kRetimed && move != kNoTransition && has_rival_[move];
        return is_stale_choice && !keeps_routing_ ? search(situation, notes) : Decision{move};
    }

private:
    void find_rivals() {
        std::vector<int> takers(plant_->place_count());
        for (const TransitionId t : plant_->moves()) {
            for (const Arc& arc : plant_->inputs(t)) ++takers[arc.place];
        }
        for (const TransitionId t : plant_->moves()) {
            has_rival_[t] =
                std::ranges::any_of(plant_->inputs(t), [&](const Arc& arc) { return takers[arc.place] > 1; });
        }
    }

    [[nodiscard]] bool chance_is_left() {
        auto is_dead = dead_.at(state_.marking).begin();
        for (const TransitionId t : plant_->present()) {
            if (*is_dead++ == 0 && plant_->is_uncontrollable(t) && !is_constant(*plant_, t)) return true;
        }
        return false;
    }

    [[nodiscard]] bool is_constant_due() const {
        return std::ranges::any_of(state_.clocks, [&](const Clock& clock) {
            return clock.remaining == 0 && lookahead_.model().role(clock.transition) == Role::constant;
        });
    }

    Decision search(const Situation& situation, Notes& notes) {
        const TimedLookahead::Window& window = lookahead_.window_from(state_);
        if (window.firings.empty()) {
            if (window.is_exhausted && !chance_is_left()) return {kNoTransition, true};
            if (notes[kMode] < kLucky) notes.resize(Agenda::kHeader);
            notes[kMode] = window.is_exhausted ? kLucky : kGuessing;
            if (!window.is_exhausted)
                notes[kCountdown] = kFirstPause << std::min(notes[kFailures]++, kMostDoublings);
            return fall_back(situation, notes);
        }
        const std::int64_t steps = std::ranges::count_if(std::span(window.firings).first(window.trusted),
                                                         [&](TransitionId t) { return agenda_.is_step(t); });
        notes = {kFresh, window.reaches_goal ? kToGoal : std::max<std::int64_t>(steps, 1), notes[kFailures]};
        agenda_.write(notes, state_, window.firings);
        return {agenda_.next_move(notes, state_)};
    }

    Decision fall_back(const Situation& situation, Notes& notes) {
        Notes own(notes.begin() + Agenda::kHeader, notes.end());
        Decision decision = fallback_->decide(situation, own);
        notes.resize(Agenda::kHeader);
        notes.insert(notes.end(), own.begin(), own.end());
        decision.guessed = decision.guessed || notes[kMode] == kGuessing;
        return decision;
    }

    const Net* plant_;
    TimedLookahead lookahead_;
    Agenda agenda_;
    std::unique_ptr<Controller> fallback_;
    bool keeps_routing_;
    DeadTransitions dead_;
    std::vector<bool> has_rival_;  // by transition: another move takes from one of its places
    Notes first_notes_;
    TimedState state_;
};

}  // namespace

bool needs_foresight(const Net& plant) {
    if (!has_constants(plant)) return false;
    std::vector<bool> is_repair(plant.transition_count());
    for (const FailureLoop& loop : find_failure_loops(plant)) is_repair[loop.repair] = true;
    const std::vector<bool> is_branch = find_chance_branches(plant);
    const auto is_contested = [&](const Arc& arc) {
        return std::ranges::any_of(plant.watchers(arc.place),
                                   [&](TransitionId t) { return plant.is_move(t); });
    };
    bool has_branch = false;
    for (const TransitionId t : plant.uncontrollables()) {
        if (!is_constant(plant, t) || is_repair[t]) continue;
        if (!is_branch[t] || std::ranges::any_of(plant.inputs(t), is_contested)) return true;
        has_branch = true;
    }
    return has_branch && CostFunction(plant).unaided(plant.initial_marking()).has_value();
}

std::unique_ptr<Controller> make_timed_controller(const Net& plant, const MpcOptions& options,
                                                  const Schedule& plan,
                                                  std::unique_ptr<Controller> fallback) {
    return std::make_unique<TimedController>(plant, options, plan, std::move(fallback));
}

PlanResult plan_by_windows(const Net& plant, const MpcOptions& options) {
    if (!plant.satisfies_constraints(plant.initial_marking()))
        return no_plan("the initial marking breaks a constraint");
    TimedLookahead lookahead(plant, options);
    const Net& model = lookahead.model();
    UrgentCalendar calendar(model, options.memory);
    TimedState state = fresh_state(model, model.initial_marking());
    TimedState next;
    PlanResult result;
    while (!model.is_goal(state.marking)) {
        const TimedLookahead::Window& window = lookahead.window_from(state);
        result.expanded += window.expanded;
        if (window.firings.empty() || result.plan.size() > options.max_states) {
            result.reason = fmt::format(
                "mpc found no way past the constant transitions after {} firings; "
                "--planner auto looks further",
                result.plan.size());
            result.plan.clear();
            return result;
        }
        for (const TransitionId t : std::span(window.firings).first(window.trusted)) {
            const Time wait = state.wait_for(t);
            if (makespan(result.plan) + wait >= kNever)
                throw NoAnswer("the plan is longer than the limit on time");
            result.plan.push_back({t, makespan(result.plan) + wait});
            calendar.fire(state, t, wait, next);
            std::swap(state, next);
        }
    }
    result.found = true;
    result.optimal = makespan(result.plan) == 0 && !has_awaited_steps(plant, result.plan);
    return result;
}

}  // namespace tokenrace::core
