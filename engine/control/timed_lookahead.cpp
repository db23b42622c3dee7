#include "engine/control/timed_lookahead.hpp"

#include "engine/net/constants.hpp"
#include "engine/net/failure_loops.hpp"
#include "engine/support/interrupt.hpp"

namespace tokenrace::core {
namespace {

constexpr std::int64_t kLeastSpan = 32;
constexpr std::int64_t kSpanForEachDepth = 6;
/// More work goes into a problem that fits in one window, and into a way that counts on avoidable luck.
constexpr std::uint64_t kExtraEffort = 8;
/// The search for any way on gives up after this many states.
constexpr std::size_t kMostWindowStates = 50'000;
/// A random wait that has outlasted its mean is taken to need this fraction of it more.
constexpr Time kOverdueFraction = 8;

Net without_loop_failures(const Net& whole, const Net& plant) {
    std::vector<Role> roles = whole.roles();
    for (const FailureLoop& loop : find_failure_loops(plant)) roles[loop.failure] = Role::absent;
    return whole.with_roles(std::move(roles));
}

std::vector<bool> repair_flags(const Net& plant) {
    std::vector<bool> flags(plant.transition_count());
    for (const FailureLoop& loop : find_failure_loops(plant)) flags[loop.repair] = true;
    return flags;
}

}  // namespace

// The bounds come from the whole net, so that they hold after a failure too.
TimedLookahead::TimedLookahead(const Net& plant, const MpcOptions& options)
    : whole_(awaiting_net(foreseeing_net(plant))),
      model_(without_loop_failures(whole_, plant)),
      is_repair_(repair_flags(plant)),
      span_(std::max(kLeastSpan, kSpanForEachDepth * options.depth)),
      space_(model_, fresh_state(model_, plant.initial_marking()), kAnyAwaited, options.memory,
             std::make_shared<const NetStructure>(whole_, plant.initial_marking())),
      expander_(space_, Heuristic::best),
      goal_search_(model_, options.max_states),
      search_(expander_, shape(options)),
      work_(options.depth * span_ * (expander_.firings_left(space_.start()) <= span_ ? kExtraEffort : 1)),
      most_work_(std::min(options.max_states, kMostWindowStates)) {}

CyclicShape TimedLookahead::shape(const MpcOptions& options) {
    CyclicShape shape{span_, awaited_flags(model_), &goal_search_, options.max_states, kMaxSearchBytes / 4};
    for (const TransitionId t : model_.moves()) {
        const bool has_mean = model_.model().transitions[t].timing.law != Law::unknown;
        if (is_repair_[t] || (options.await && has_mean)) shape.chancy[t] = 0;
    }
    if (options.await && std::ranges::count(shape.chancy, 1) == 0) shape.chancy.clear();
    return shape;
}

void TimedLookahead::observe(const Situation& situation, TimedState& state) const {
    state = situation.state;
    for (const auto& [t, age] : situation.ages) {
        if (!model_.is_move(t)) continue;
        const Time overdue = model_.role(t) == Role::constant ? 0 : model_.delay(t) / kOverdueFraction;
        state.clocks.push_back({t, 1, age < model_.delay(t) ? model_.delay(t) - age : overdue});
    }
    for (const TransitionId t : model_.moves()) {
        const Law law = model_.model().transitions[t].timing.law;
        if (model_.role(t) != Role::awaited || (law != Law::exponential && law != Law::unknown)) continue;
        if (const Tokens degree = model_.degree(t, state.marking); degree > 0)
            state.clocks.push_back({t, degree, model_.delay(t)});
    }
    std::ranges::sort(state.clocks, {},
                      [](const Clock& clock) { return std::pair(clock.transition, clock.remaining); });
    merge_equal_clocks(state.clocks);
}

TimedLookahead::Window TimedLookahead::search(const TimedState& state) {
    search_.restart(state);
    Window window;
    const auto go_on = [&](std::uint64_t work, auto is_done) {
        window.expanded += search_.advance(work, kNever, [&] {
            throw_if_interrupted();
            return is_done();
        });
    };
    go_on(work_, [] { return false; });
    go_on(most_work_, [&] { return search_.has_way(); });
    go_on(kExtraEffort * work_, [&] { return !search_.has_way() || search_.is_sparing(); });

    const CyclicSearch::Way way = search_.way();
    for (const Firing& step : way.firings) window.firings.push_back(step.transition);
    window.reaches_goal = way.reaches_goal;
    window.is_exhausted = search_.is_exhausted();
    const std::size_t halfway = std::ranges::lower_bound(way.progress, span_ / 2) - way.progress.begin();
    window.trusted = way.reaches_goal ? way.firings.size() : std::min(halfway + 1, way.firings.size());
    return window;
}

const TimedLookahead::Window& TimedLookahead::window_from(const TimedState& state) {
    if (asked_.bytes_used() + answer_bytes_ > kMarkingCacheBytes / 4) {
        asked_.clear();
        answers_.clear();
        answer_bytes_ = 0;
    }
    const ByteView key = packer_.clear().state(state, 1).bytes();
    if (const StateId known = asked_.find(key); known != kNoState) return answers_[known];
    answers_.push_back(search(state));
    asked_.insert(key);
    answer_bytes_ += sizeof(Window) + answers_.back().firings.size() * sizeof(TransitionId);
    return answers_.back();
}

}  // namespace tokenrace::core
