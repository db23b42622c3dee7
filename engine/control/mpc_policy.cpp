#include "engine/control/mpc_policy.hpp"

namespace tokenrace::core {
namespace {

/// The layout of the notes. Steps already decided on follow kRoute, the next one last.
enum MpcNote : std::size_t { kDepth, kRecordCost, kRecordFirings, kStalls, kOnDetour, kRoute };

constexpr int kLeastPatience = 4;

void forget_progress(Notes& notes) {
    notes[kRecordCost] = kNever;
    notes[kRecordFirings] = notes[kStalls] = 0;
}

}  // namespace

MpcPolicy::MpcPolicy(const Net& net, const MpcOptions& options)
    : net_(&net),
      patience_(std::max(options.depth, kLeastPatience)),
      prospects_(net, options.max_states),
      lookahead_(net, options, prospects_.unaided()),
      calendar_(net) {}

AwaitingPolicy& MpcPolicy::awaiting() {
    return awaiting_ ? *awaiting_ : awaiting_.emplace(*net_, prospects_);
}

MpcPolicy::Distance MpcPolicy::distance_of(MarkingView marking) {
    return {lookahead_.cost(marking), prospects_.unaided().firings_left(marking).value_or(kNever)};
}

// A short tree can circle in a hollow of the cost for ever.
bool MpcPolicy::has_stalled(MarkingView marking, Notes& notes) {
    const Distance distance = distance_of(marking);
    if (distance >= Distance(notes[kRecordCost], notes[kRecordFirings])) return ++notes[kStalls] >= patience_;
    std::tie(notes[kRecordCost], notes[kRecordFirings]) = distance;
    notes[kStalls] = 0;
    return false;
}

Verdict MpcPolicy::leads_to_goal(MarkingView marking, TransitionId t) {
    next_.assign(marking.begin(), marking.end());
    net_->fire(t, next_);
    return prospects_.unaided().reaches_goal(next_, Effort::glance);
}

// Commits to a known way from a legal marking, as far as the first marking that beats the record.
TransitionId MpcPolicy::way_out(MarkingView marking, Notes& notes) {
    next_.assign(marking.begin(), marking.end());
    for (const TransitionId t : prospects_.unaided().way_to_goal(marking)) {
        notes.push_back(t);
        net_->fire(t, next_);
        if (distance_of(next_) < Distance(notes[kRecordCost], notes[kRecordFirings])) break;
    }
    std::reverse(notes.begin() + kRoute, notes.end());
    return static_cast<TransitionId>(notes.back());
}

// Whether `t` can go first, with all of `branch` still possible, no later, and with no work wasted.
bool MpcPolicy::fits_before(const TimedState& state, TransitionId t, const Lookahead::Branch& branch) {
    const auto moved = std::ranges::find(branch.moves, t);
    Time duration = state.wait_for(t);
    calendar_.fire(state, t, duration, trial_);
    for (auto move = branch.moves.begin(); move != branch.moves.end(); ++move) {
        if (move == moved) continue;
        const Time wait = trial_.wait_for(*move);
        duration += wait;
        if (duration > branch.duration || !net_->satisfies_constraints(trial_.marking)) return false;
        calendar_.fire(trial_, *move, wait, next_trial_);
        std::swap(trial_, next_trial_);
    }
    if (moved != branch.moves.end()) return true;
    const auto [cost, firings_left] = distance_of(trial_.marking);
    return cost <= branch.cost - net_->delay(t) && firings_left < branch.firings_left;
}

// Moves without delay use up the tree's depth and leave J_FC as it is, so the best branch overlooks work
// that could be done while its first move is awaited. That work goes first.
TransitionId MpcPolicy::fill_idle_time(const TimedState& state, const Lookahead::Branch& branch) {
    TransitionId first = branch.moves.front();
    Time soonest = state.wait_for(first);
    state.for_each_move([&](TransitionId t, Time wait) {
        if (wait < soonest && fits_before(state, t, branch) &&
            leads_to_goal(state.marking, t) == Verdict::yes) {
            first = t;
            soonest = wait;
        }
    });
    return first;
}

// Where Algorithm 3 would back out of a dead branch, this bans its first move beforehand.
MpcPolicy::Step MpcPolicy::step_by_moves(const TimedState& state, Notes& notes) {
    GoalSearch& search = prospects_.unaided();
    if (search.reaches_goal(state.marking, Effort::glance) == Verdict::no) return {};
    if (has_stalled(state.marking, notes) &&
        search.reaches_goal(state.marking, Effort::full) == Verdict::yes) {
        return {way_out(state.marking, notes)};
    }
    TransitionId doubtful = kNoTransition;
    for (banned_.clear();;) {
        const Lookahead::Branch& branch =
            lookahead_.best_branch(state, static_cast<int>(notes[kDepth]), banned_);
        if (branch.moves.empty()) break;
        const TransitionId first = branch.moves.front();
        const Verdict verdict = leads_to_goal(state.marking, first);
        if (verdict == Verdict::yes) {
            notes[kDepth] = branch.next_depth;
            return {lookahead_.has_instant_moves() ? fill_idle_time(state, branch) : first};
        }
        if (verdict == Verdict::unknown && doubtful == kNoTransition) doubtful = first;
        banned_.push_back(first);
    }
    const Verdict verdict = search.reaches_goal(state.marking, Effort::full);
    if (verdict == Verdict::yes) return {way_out(state.marking, notes)};
    return verdict == Verdict::no ? Step{} : Step{doubtful, true};
}

MpcPolicy::Step MpcPolicy::next_step(const TimedState& state, TransitionId last, Notes& notes) {
    if (notes.empty()) notes = {1, kNever, 0, 0, 0};
    const bool as_decided = notes.size() > kRoute && notes.back() == last;
    notes.resize(as_decided ? notes.size() - 1 : kRoute);
    if (last != kNoTransition && net_->is_uncontrollable(last)) {
        forget_progress(notes);
        notes[kOnDetour] = 0;
    }
    if (notes.size() > kRoute) return {static_cast<TransitionId>(notes.back())};

    const Step step = step_by_moves(state, notes);
    if (step.transition != kNoTransition) return step;
    forget_progress(notes);
    const AwaitingPolicy::Advice& advice = awaiting().advise(state, notes[kOnDetour] != 0);
    if (advice.steps.empty()) return {};
    if (advice.is_detour) notes[kOnDetour] = 1;
    if (advice.steps.size() > 1) notes.insert(notes.end(), advice.steps.rbegin(), advice.steps.rend());
    return {advice.steps.front(), step.guessed || advice.guessed, true};
}

}  // namespace tokenrace::core
