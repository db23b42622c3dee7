#include "sim/closed_loop.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/support/interrupt.hpp"

namespace tokenrace::core {

Decision checked_decision(const Net& net, Controller& controller, const Situation& situation, Notes& notes) {
    throw_if_interrupted();
    const Decision decision = controller.decide(situation, notes);
    const TransitionId t = decision.transition;
    if (t == kNoTransition || situation.state.wait_for(t) != kNever) return decision;
    throw InputError(fmt::format("the controller chose {}, which is not an enabled controllable transition",
                                 t < net.transition_count() ? "'" + net.name(t) + "'" : std::to_string(t)));
}

ClosedLoop::ClosedLoop(const Net& net, Controller& controller, const RunOptions& options)
    : net_(&net),
      controller_(&controller),
      options_(options),
      plant_(net, options.memory),
      watch_(net, options, false),
      looks_for_repeats_(controller.is_replayable() &&
                         std::ranges::any_of(net.uncontrollables(),
                                             [&](TransitionId t) { return net.role(t) == Role::drawn; })) {}

ClosedLoop::Moment ClosedLoop::moment(TransitionId last) {
    Moment now{plant_.chances(), last, plant_.state(), notes_, {}};
    for (const ClockAge& clock : plant_.ages()) now.ages.push_back(clock.age);
    return now;
}

RunResult ClosedLoop::run(std::uint64_t number, Schedule* trace) {
    const Net& net = *net_;
    const std::uint64_t controller_seed = derive_seed(~options_.seed, number);
    plant_.start(Stream(options_.seed, number));
    notes_.clear();
    RunResult result;
    const auto ended = [&](Outcome outcome) {
        result.outcome = outcome;
        return result;
    };
    std::uint64_t next_check = watch_.next_check(0);
    Time checked_at = 0;
    std::optional<Moment> earlier;
    for (TransitionId last = kNoTransition;;) {
        const TimedState& state = plant_.state();
        if (const auto outcome = outcome_at(net, state.marking)) return ended(*outcome);
        const Decision decision = checked_decision(
            net, *controller_, {state, last, plant_.now(), plant_.ages(), controller_seed}, notes_);
        if (decision.transition == kNoTransition && decision.hopeless) {
            return ended(outcome_when_stuck(net, state.marking, true));
        }
        if (result.firings == next_check) {
            const bool stood_still = std::exchange(checked_at, plant_.now()) == plant_.now();
            if (const auto outcome = watch_.check(state.marking, result.firings, stood_still)) {
                return ended(*outcome);
            }
            next_check = watch_.next_check(result.firings);
            if (looks_for_repeats_) earlier = moment(last);
        } else if (earlier && earlier->chances == plant_.chances() && earlier->last == last &&
                   *earlier == moment(last)) {
            return ended(Outcome::cut_off);
        }
        result.guesses += decision.guessed ? 1 : 0;
        last = plant_.step(decision.transition);
        if (last == kNoTransition) return ended(outcome_when_stuck(net, plant_.state().marking));
        if (plant_.now() > time_limit(options_)) return ended(Outcome::cut_off);
        result.duration = plant_.now();
        result.deviated = result.deviated || net.is_uncontrollable(last);
        ++result.firings;
        if (trace != nullptr) trace->push_back({last, plant_.now()});
    }
}

}  // namespace tokenrace::core
