#include "sim/net/termination.hpp"

#include "engine/search/marking_table.hpp"
#include "engine/support/interrupt.hpp"
#include "sim/net/run_net.hpp"

namespace tokenrace::core {
namespace {

/// A search may try one firing for this many that the run has made.
constexpr std::uint64_t kFiringsPerTrial = 256;
/// Firings between two looks at Ctrl-C, times the transitions that one firing may touch.
constexpr std::uint64_t kPollWork = std::uint64_t{1} << 22;
constexpr std::uint64_t kTrialsWhenSuspect = 20'000;
constexpr std::size_t kMostTransitionsSolved = 300;

std::vector<TransitionId> active_transitions(const Net& net) {
    std::vector<TransitionId> active(net.moves().begin(), net.moves().end());
    active.insert(active.end(), net.uncontrollables().begin(), net.uncontrollables().end());
    return active;
}

}  // namespace

Outcome outcome_when_stuck(const Net& net, MarkingView marking, bool is_pending) {
    if (is_pending) return Outcome::cut_off;
    if (net.is_goal(marking)) return Outcome::reached;
    return net.is_deadlock(marking) ? Outcome::deadlock : Outcome::blocked;
}

Termination::Termination(const Net& net, const RunOptions& options)
    : net_(&net),
      max_firings_(options.max_firings),
      max_time_(options.max_time),
      active_(active_transitions(net)),
      dead_(net, active_) {
    for (const TransitionId t : active_) {
        if (has_fixed_wait(net, t) && net.delay(t) == 0) instant_.push_back(t);
    }
    const Goal::Kind kind = net.goal_kind();
    std::vector<bool> decides(net.place_count(), kind == Goal::Kind::exactly || kind == Goal::Kind::deadlock);
    for (const Arc& term : net.model().goal.tokens) decides[term.place] = true;
    for (const Constraint& constraint : net.model().constraints) {
        for (const Arc& term : constraint.terms) decides[term.place] = true;
    }
    for (TransitionId t = 0; t < net.transition_count(); ++t) {
        const auto is_decisive = [&](const Arc& arc) { return decides[arc.place]; };
        may_end_run_.push_back(
            net.has_variable_changes() || std::ranges::any_of(net.changes(t), is_decisive) ? 1 : 0);
    }
}

std::optional<Outcome> Termination::outcome_after(MarkingView marking, bool is_live) {
    const Net& net = *net_;
    if (!net.model().constraints.empty() && !net.satisfies_constraints(marking)) return Outcome::violated;
    if (net.goal_kind() == Goal::Kind::deadlock && is_live) return std::nullopt;
    if (net.goal_kind() != Goal::Kind::exactly)
        return net.is_goal(marking) ? std::optional(Outcome::reached) : std::nullopt;
    const Marking& goal = net.goal_marking();
    if (marking[short_of_goal_] != goal[short_of_goal_]) return std::nullopt;
    const auto differs = std::ranges::mismatch(marking, goal).in1;
    if (differs == marking.end()) return Outcome::reached;
    short_of_goal_ = static_cast<PlaceId>(differs - marking.begin());
    return std::nullopt;
}

// A transition that is due at once goes before every exponential one, and before those of lower rank.
std::optional<std::int64_t> Termination::rank_to_match(MarkingView marking, bool is_race) const {
    std::optional<std::int64_t> rank;
    for (const TransitionId t : instant_) {
        if ((is_race || !net_->is_move(t)) && net_->enabled(t, marking))
            rank = std::max(rank, std::optional(tie_rank(*net_, t)));
    }
    return rank;
}

// Some transition stays enabled for good, and the state equation rules the goal out.
bool Termination::is_plainly_endless(MarkingView marking) {
    const Net& net = *net_;
    if (net.goal_kind() == Goal::Kind::deadlock || !net.model().constraints.empty() ||
        active_.size() > kMostTransitionsSolved)
        return false;
    const auto dead = dead_.at(marking);
    const auto may_fall = [&](const Arc& arc) { return dead_.may_fall(arc.place); };
    const auto may_rise = [&](const Arc& arc) { return dead_.may_rise(arc.place); };
    const auto stays_enabled = [&](TransitionId t) {
        return net.enabled(t, marking) && std::ranges::none_of(net.inputs(t), may_fall) &&
               std::ranges::none_of(net.reads(t), may_fall) &&
               std::ranges::none_of(net.inhibitors(t), may_rise);
    };
    if (std::ranges::none_of(active_, stays_enabled)) return false;
    if (!equation_)
        equation_ =
            std::make_unique<StateEquation>(net, active_, std::vector<std::int64_t>(active_.size(), 1));
    return !equation_->minimum(marking, 0, dead);
}

// No move can ever fire, and some place can never come to hold what the goal asks.
bool Termination::is_plainly_blocked(MarkingView marking) {
    const Goal::Kind kind = net_->goal_kind();
    if (kind == Goal::Kind::deadlock || net_->any_enabled(net_->moves(), marking)) return false;
    const auto dead = dead_.at(marking).first(net_->moves().size());
    if (std::ranges::find(dead, 0) != dead.end()) return false;
    for (PlaceId p = 0; p < marking.size(); ++p) {
        const Tokens wanted = net_->goal_marking()[p];
        if (marking[p] < wanted && !dead_.may_rise(p)) return true;
        if (marking[p] > wanted && kind == Goal::Kind::exactly && !dead_.may_fall(p)) return true;
    }
    return false;
}

std::optional<Outcome> Termination::circles(MarkingView marking, std::uint64_t work, bool is_race) const {
    struct Nothing {};
    std::uint64_t trials = work / (1 + marking.size() / 32);
    if (trials == 0) return std::nullopt;
    MarkingTable<Nothing> met(net_->place_count());
    met.id_of(marking);
    Marking next;
    bool is_blocked = true;
    for (StateId id = 0; id < met.size(); ++id) {
        throw_if_interrupted();
        met.load(id, next);
        if (outcome_at(*net_, next) || !net_->any_enabled(active_, next)) return std::nullopt;
        const std::optional<std::int64_t> rank = rank_to_match(next, is_race);
        for (const TransitionId t : active_) {
            if (!net_->enabled(t, next)) continue;
            if (rank && (net_->role(t) == Role::exponential || tie_rank(*net_, t) < *rank)) {
                is_blocked = is_blocked && !net_->is_move(t);
                continue;
            }
            const auto overflows = [&](const Arc& arc) {
                return std::int64_t{next[arc.place]} + arc.weight > kMaxTokens;
            };
            if (trials-- == 0 || std::ranges::any_of(net_->changes(t), overflows)) return std::nullopt;
            is_blocked = is_blocked && !net_->is_move(t);
            net_->fire(t, next);
            met.id_of(next);
            net_->unfire(t, next);
        }
    }
    return is_blocked ? Outcome::blocked : Outcome::cut_off;
}

std::optional<Outcome> Termination::check(Checks& checks, MarkingView marking, std::uint64_t firings,
                                          Time now, bool is_race) {
    throw_if_interrupted();
    const bool time_stood_still = checks.last_time == now;
    checks = first_checks(firings, now);
    const std::uint64_t between_polls =
        std::bit_floor(std::max(kFirstCheck, kPollWork / (1 + active_.size())));
    checks.next = std::min(checks.next, (firings / between_polls + 1) * between_polls);
    if (firings < max_firings_ && firings % between_polls == 0 && !std::has_single_bit(firings))
        return std::nullopt;
    // A net with no goal is meant to go round, and the tests below read the arcs alone.
    if (net_->goal_kind() == Goal::Kind::none || net_->has_expressions())
        return firings >= max_firings_ ? std::optional(Outcome::cut_off) : std::nullopt;
    if (net_->is_deadlock(marking)) return Outcome::deadlock;
    if (is_plainly_blocked(marking)) return Outcome::blocked;
    if (firings >= max_firings_) {
        if (net_->any_enabled(net_->moves(), marking)) return Outcome::cut_off;
        return circles(marking, kTrialsWhenSuspect, is_race).value_or(Outcome::cut_off);
    }
    if (const auto outcome = circles(marking, firings / (time_stood_still ? 8 : kFiringsPerTrial), is_race))
        return outcome;
    if (!is_plainly_endless(marking)) return std::nullopt;
    return net_->any_enabled(net_->moves(), marking) ? Outcome::cut_off : Outcome::blocked;
}

}  // namespace tokenrace::core
