#include "sim/live_run.hpp"

#include <fmt/format.h>

#include "engine/net/survival.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

/// A firing may be reported one part in this many of its delay too soon: plants round their times.
constexpr Time kPartsOfDelay = 100'000;

Advice advice_of(NetRun& run) {
    if (run.outcome()) return {.outcome = run.outcome()};
    if (run.net().is_deadlock(run.marking())) return {.outcome = Outcome::deadlock};
    const Decision decision = run.decision();
    if (decision.transition != kNoTransition)
        return {decision, run.now() + run.game().wait_for(decision.transition)};
    if (decision.hopeless || !run.may_wait()) return {.outcome = Outcome::blocked};
    return {decision};
}

}  // namespace

LiveRun::LiveRun(const Net& net, std::unique_ptr<Controller> controller, Memory memory, std::uint64_t seed)
    : run_(net, std::move(controller), {seed, memory}), advice_(advice_of(run_)) {}

void LiveRun::observe(TransitionId t, Time time) {
    check(t, time);
    NetRun next = run_;
    next.force(t, time);
    advice_ = advice_of(next);
    run_ = std::move(next);
}

void LiveRun::check(TransitionId t, Time time) const {
    const Net& net = run_.net();
    const TimeScale& scale = net.scale();
    if (advice_.outcome) {
        throw InputError(fmt::format("the run has ended as '{}'",
                                     kOutcomeNames.at(static_cast<std::size_t>(*advice_.outcome))));
    }
    if (time >= kNever)
        throw InputError(fmt::format("the time is past this model's limit of {:g}", scale.units(kNever)));
    if (time < now()) {
        throw InputError(fmt::format("the time {} is before that of the last firing, {}", scale.units(time),
                                     scale.units(now())));
    }
    const std::string& name = net.name(t);
    if (net.role(t) == Role::absent)
        throw InputError(fmt::format("'{}' has rate 0, so it never fires", name));
    if (net.role(t) == Role::withheld)
        throw InputError(fmt::format("'{}' is not in this scenario's set", name));
    if (!net.enabled(t, run_.marking())) throw InputError(fmt::format("'{}' is not enabled", name));

    Time earliest = now();
    if (net.is_move(t)) earliest += run_.game().wait_for(t);
    if (net.role(t) == Role::drawn) {
        earliest += scale.ticks(least_length(net.model().transitions[t].timing)) - run_.game().age_of(t);
    }
    if (time + net.delay(t) / kPartsOfDelay < earliest) {
        throw InputError(fmt::format("'{}' cannot fire at {}: it is not due before {}", name,
                                     scale.units(time), scale.units(earliest)));
    }
}

}  // namespace tokenrace::core
