#include "sim/live_run.hpp"

#include <fmt/format.h>

#include "engine/net/survival.hpp"
#include "sim/ending.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// A firing may be reported one part in this many of its delay too soon: plants round their times.
constexpr Time kPartsOfDelay = 100'000;

}  // namespace

LiveRun::LiveRun(const Net& net, std::unique_ptr<Controller> controller, Memory memory, std::uint64_t seed)
    : net_(&net),
      controller_(std::move(controller)),
      seed_(seed),
      calendar_(net, memory),
      race_(net),
      state_(calendar_.start()) {
    race_.reseed(seed);
    advice_ = advise(state_, kNoTransition, 0, notes_);
}

void LiveRun::observe(TransitionId t, Time time) {
    check(t, time);
    AgedState next;
    calendar_.fire(state_, t, time - now_, next);
    Notes notes = notes_;
    advice_ = advise(next, t, time, notes);
    state_ = std::move(next);
    notes_ = std::move(notes);
    now_ = time;
}

void LiveRun::check(TransitionId t, Time time) const {
    const Net& net = *net_;
    const TimeScale& scale = net.scale();
    if (advice_.outcome) {
        throw InputError(fmt::format("the run has ended as '{}'",
                                     kOutcomeNames.at(static_cast<std::size_t>(*advice_.outcome))));
    }
    if (time >= kNever)
        throw InputError(fmt::format("the time is past this model's limit of {:g}", scale.units(kNever)));
    if (time < now_) {
        throw InputError(fmt::format("the time {} is before that of the last firing, {}", scale.units(time),
                                     scale.units(now_)));
    }
    const std::string& name = net.name(t);
    if (net.role(t) == Role::absent)
        throw InputError(fmt::format("'{}' has rate 0, so it never fires", name));
    if (net.role(t) == Role::withheld)
        throw InputError(fmt::format("'{}' is not in this scenario's set", name));
    if (!net.enabled(t, state_.timed.marking)) throw InputError(fmt::format("'{}' is not enabled", name));

    Time earliest = now_;
    if (net.is_move(t)) earliest += state_.timed.wait_for(t);
    if (net.role(t) == Role::drawn) {
        const Time oldest = std::ranges::find(state_.ages, t, &ClockAge::transition)->age;
        earliest += scale.ticks(least_length(net.model().transitions[t].timing)) - oldest;
    }
    if (time + net.delay(t) / kPartsOfDelay < earliest) {
        throw InputError(fmt::format("'{}' cannot fire at {}: it is not due before {}", name,
                                     scale.units(time), scale.units(earliest)));
    }
}

Advice LiveRun::advise(const AgedState& state, TransitionId last, Time now, Notes& notes) {
    const Net& net = *net_;
    const Marking& marking = state.timed.marking;
    if (const auto outcome = outcome_at(net, marking)) return {.outcome = outcome};
    if (net.is_deadlock(marking)) return {.outcome = Outcome::deadlock};
    const Decision decision = controller_
                                  ? controller_->decide({state.timed, last, now, state.ages, seed_}, notes)
                                  : Decision{race_.choose(state.timed, [](TransitionId) { return false; })};
    if (decision.transition != kNoTransition)
        return {decision, now + state.timed.wait_for(decision.transition)};
    if (decision.hopeless || !net.any_enabled(net.uncontrollables(), marking))
        return {.outcome = Outcome::blocked};
    return {decision};
}

}  // namespace tokenrace::core
