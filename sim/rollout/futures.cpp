#include "sim/rollout/futures.hpp"

namespace tokenrace::core {
namespace {

/// A decision costs as much as the calendar is long, so a future whose tokens multiply is cut off early.
constexpr std::uint64_t kClocksForEachFiring = 64;
constexpr int kPilotRuns = 32;
/// A pilot gives up after this many runs that all missed the goal.
constexpr int kHopelessPilotRuns = 4;

}  // namespace

Decision FutureSimulator::Pursuer::decide(const Situation& situation, Notes& /*notes*/) {
    clocks_seen += situation.state.clocks.size();
    if (decisions++ > 0) policy.release(situation, action);
    return policy.decide(situation, action);
}

FutureSimulator::FutureSimulator(const Net& net, Memory memory, std::unique_ptr<Controller> base)
    : pursuer_(std::make_shared<Pursuer>(net, std::move(base))), run_(net, pursuer_, {.memory = memory}) {}

Future FutureSimulator::simulate(const Situation& situation, const Action& action, std::uint64_t seed,
                                 std::uint64_t max_firings) {
    run_.start_at({situation.state, situation.last, situation.now, situation.ages, seed});
    pursuer_->policy.reseed(derive_seed(seed, 1));
    pursuer_->action = action;
    pursuer_->decisions = pursuer_->clocks_seen = 0;
    while (run_.firings() < max_firings && pursuer_->clocks_seen <= kClocksForEachFiring * max_firings &&
           run_.step(kNever)) {
    }
    const Outcome outcome = run_.result().outcome;
    return {outcome == Outcome::reached, outcome == Outcome::cut_off,
            run_.scale().units(run_.now() - situation.now), std::max<std::uint64_t>(run_.firings(), 1)};
}

Pilot pilot_runs(const Net& net, const ControllerFactory& base, Memory memory, std::uint64_t seed,
                 std::uint64_t max_firings) {
    if (net.is_goal(net.initial_marking())) return {1};
    FutureSimulator futures(net, memory, base ? base() : nullptr);
    const TimedState start = fresh_state(net, net.initial_marking());
    Pilot pilot;
    int reached = 0;
    for (int run = 0; run < (reached > 0 ? kPilotRuns : kHopelessPilotRuns); ++run) {
        const Future future = futures.simulate({start}, {}, derive_seed(seed, run), max_firings);
        if (!future.reached) continue;
        pilot.duration += (future.duration - pilot.duration) / ++reached;
        pilot.most_firings = std::max(pilot.most_firings, future.firings);
    }
    pilot.reached = static_cast<double>(reached) / kPilotRuns;
    return pilot;
}

}  // namespace tokenrace::core
