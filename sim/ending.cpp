#include "sim/ending.hpp"

#include "engine/search/marking_table.hpp"
#include "engine/support/interrupt.hpp"
#include "sim/chance.hpp"

namespace tokenrace::core {
namespace {

/// A search may try one firing for this many that the run has made.
constexpr std::uint64_t kFiringsPerTrial = 256;
constexpr std::uint64_t kTrialsWhenSuspect = 20'000;
constexpr std::size_t kMostTransitionsSolved = 300;

std::vector<TransitionId> active_transitions(const Net& net) {
    std::vector<TransitionId> active(net.moves().begin(), net.moves().end());
    active.insert(active.end(), net.uncontrollables().begin(), net.uncontrollables().end());
    return active;
}

}  // namespace

Outcome outcome_when_stuck(const Net& net, MarkingView marking, bool hopeless) {
    if (net.is_deadlock(marking)) return Outcome::deadlock;
    return hopeless || !net.any_enabled(net.uncontrollables(), marking) ? Outcome::blocked : Outcome::cut_off;
}

Outcome outcome_when_race_stops(const Net& net, MarkingView marking) {
    if (net.is_goal(marking)) return Outcome::reached;
    return net.any_enabled(net.moves(), marking) ? Outcome::cut_off : outcome_when_stuck(net, marking);
}

RunWatch::RunWatch(const Net& net, const RunOptions& options, bool is_race)
    : net_(&net), max_firings_(options.max_firings), active_(active_transitions(net)), dead_(net, active_) {
    for (const TransitionId t : active_) {
        if (has_fixed_wait(net, t) && net.delay(t) == 0 && (is_race || !net.is_move(t)))
            instant_.push_back(t);
    }
}

// A transition that is due at once goes before every exponential one, and before those of lower rank.
std::optional<std::int64_t> RunWatch::rank_to_match(MarkingView marking) const {
    std::optional<std::int64_t> rank;
    for (const TransitionId t : instant_) {
        if (net_->enabled(t, marking)) rank = std::max(rank, std::optional(tie_rank(*net_, t)));
    }
    return rank;
}

// Some transition stays enabled for good, and the state equation rules the goal out.
bool RunWatch::is_plainly_endless(MarkingView marking) {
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
bool RunWatch::is_plainly_blocked(MarkingView marking) {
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

std::optional<Outcome> RunWatch::circles(MarkingView marking, std::uint64_t work) const {
    struct Nothing {};
    std::uint64_t trials = work / (1 + marking.size() / 32);
    if (trials == 0) return std::nullopt;
    MarkingTable<Nothing> met(net_->place_count());
    met.id_of(marking);
    Marking next;
    bool is_blocked = true;
    for (StateId id = 0; id < met.size(); ++id) {
        met.load(id, next);
        if (outcome_at(*net_, next) || !net_->any_enabled(active_, next)) return std::nullopt;
        const std::optional<std::int64_t> rank = rank_to_match(next);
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

std::optional<Outcome> RunWatch::check(MarkingView marking, std::uint64_t firings, bool time_stood_still) {
    throw_if_interrupted();
    if (net_->is_deadlock(marking)) return Outcome::deadlock;
    if (is_plainly_blocked(marking)) return Outcome::blocked;
    if (firings >= max_firings_) {
        if (net_->any_enabled(net_->moves(), marking)) return Outcome::cut_off;
        return circles(marking, kTrialsWhenSuspect).value_or(Outcome::cut_off);
    }
    if (const auto outcome = circles(marking, firings / (time_stood_still ? 8 : kFiringsPerTrial)))
        return outcome;
    if (!is_plainly_endless(marking)) return std::nullopt;
    return net_->any_enabled(net_->moves(), marking) ? Outcome::cut_off : Outcome::blocked;
}

}  // namespace tokenrace::core
