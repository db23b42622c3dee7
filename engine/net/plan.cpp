#include "engine/net/plan.hpp"

#include <fmt/format.h>

#include "engine/net/constants.hpp"
#include "engine/net/urgent_calendar.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

Schedule earliest_schedule(const Net& net, std::span<const TransitionId> sequence) {
    Calendar calendar(net);
    TimedState state = fresh_state(net, net.initial_marking());
    TimedState next;
    Schedule schedule;
    for (const TransitionId t : sequence) {
        if (!net.is_move(t) || !net.enabled(t, state.marking)) {
            throw InputError(fmt::format(
                "step {} of the sequence, '{}', {}", schedule.size() + 1, net.name(t),
                net.is_move(t) ? "is not enabled there" : "is not one that the controller may fire"));
        }
        const Time wait = state.wait_for(t);
        if (makespan(schedule) + wait >= kNever) throw NoAnswer("the plan runs past the limit on time");
        schedule.push_back({t, makespan(schedule) + wait});
        calendar.fire(state, t, wait, next);
        std::swap(state, next);
    }
    return schedule;
}

PlanReview review_plan(const Net& plant, const Schedule& plan) {
    PlanReview review;
    for (const Firing& step : plan)
        review.steps.push_back(plant.is_uncontrollable(step.transition) ? StepKind::awaited
                                                                        : StepKind::chosen);
    if (!has_constants(plant)) return review;

    const Net net = foreseeing_net(plant);
    UrgentCalendar calendar(net);
    TimedState state = fresh_state(net, net.initial_marking());
    TimedState next;
    std::vector<Offer> offers;
    for (std::size_t i = 0; i < plan.size(); ++i) {
        const TransitionId t = plan[i].transition;
        const Time wait = plan[i].time - (i == 0 ? 0 : plan[i - 1].time);
        if (net.role(t) == Role::constant) {
            calendar.list_offers(state, offers, true);
            const auto offer = std::ranges::find(offers, t, &Offer::move);
            const bool is_due = offer != offers.end() && offer->wait == wait;
            if (is_due && !offer->is_drawn) review.steps[i] = StepKind::certain;
            review.is_preempted = review.is_preempted || !is_due;
        } else if (calendar.next_due(state) <= wait) {
            review.is_preempted = true;
        }
        calendar.fire(state, t, wait, next);
        std::swap(state, next);
    }
    return review;
}

std::size_t count_awaited_steps(const Net& plant, const Schedule& plan) {
    return std::ranges::count(review_plan(plant, plan).steps, StepKind::awaited);
}

bool has_awaited_steps(const Net& plant, const Schedule& plan) {
    return count_awaited_steps(plant, plan) > 0;
}

}  // namespace tokenrace::core
