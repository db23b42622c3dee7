#include "sim/rollout/foresight.hpp"

#include "engine/policy/aged_state.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

/// A firing costs as much as the calendar is long, so a future whose tokens multiply is cut off early.
constexpr std::uint64_t kClocksForEachFiring = 64;
constexpr int kPilotRuns = 32;
/// A pilot gives up after this many runs that all missed the goal.
constexpr int kHopelessPilotRuns = 4;

}  // namespace

Future Foresight::simulate(const Situation& situation, const Course& course, std::uint64_t seed,
                           std::uint64_t max_firings) {
    throw_if_interrupted();
    plant_.start(situation.state, situation.ages, Stream(seed));
    policy_.reseed(derive_seed(seed, 1));
    course_ = course;
    Future future;
    std::uint64_t clocks_seen = 0;
    for (TransitionId last = situation.last; !future.reached;) {
        clocks_seen += plant_.state().clocks.size();
        future.cut_off = future.firings == max_firings || clocks_seen > kClocksForEachFiring * max_firings;
        if (future.cut_off) break;
        const Situation here{plant_.state(), last, situation.now + plant_.now(),
                             policy_.base() != nullptr ? plant_.ages() : std::span<const ClockAge>(), seed};
        if (future.firings > 0) policy_.release(here, course_);
        const Decision decision = policy_.decide(here, course_);
        last = decision.hopeless ? kNoTransition : plant_.step(decision.transition);
        ++future.firings;
        if (last == kNoTransition || !net_->satisfies_constraints(plant_.state().marking)) break;
        future.reached = net_->is_goal(plant_.state().marking);
    }
    future.duration = net_->scale().units(plant_.now());
    return future;
}

Pilot fly_pilot(const Net& net, const ControllerFactory& base, Memory memory, std::uint64_t seed,
                std::uint64_t max_firings) {
    if (net.is_goal(net.initial_marking())) return {1};
    Foresight foresight(net, memory, base ? base() : nullptr);
    const AgedState start = AgedCalendar(net, memory).start();
    Pilot pilot;
    int reached = 0;
    for (int run = 0; run < (reached > 0 ? kPilotRuns : kHopelessPilotRuns); ++run) {
        const Future future = foresight.simulate({start.timed, kNoTransition, 0, start.ages}, {},
                                                 derive_seed(seed, run), max_firings);
        if (!future.reached) continue;
        pilot.duration += (future.duration - pilot.duration) / ++reached;
        pilot.most_firings = std::max(pilot.most_firings, future.firings);
    }
    pilot.reached = static_cast<double>(reached) / kPilotRuns;
    return pilot;
}

}  // namespace tokenrace::core
