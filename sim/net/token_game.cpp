#include "sim/net/token_game.hpp"

#include <fmt/format.h>

#include <utility>

#include "sim/laws.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostDrawnClocks = 10'000'000;

[[noreturn]] void throw_too_many_clocks(const Net& net, TransitionId t) {
    throw NoAnswer(
        fmt::format("transition '{}' takes a run past the limit of {} running clocks; give it 'servers'",
                    net.name(t), kMostDrawnClocks));
}

}  // namespace

TokenGame::TokenGame(const RunNet& net, Memory memory, bool races)
    : net_(&net),
      memory_(memory),
      races_(races),
      has_ages_(std::ranges::count(net.net().roles(), Role::drawn) > 0),
      degrees_(net.net().transition_count()),
      sampler_(net),
      clocks_(net, races),
      hazard_slots_(degrees_.size()) {}

void TokenGame::reset(MarkingView marking, Time now, std::uint64_t seed) {
    now_ = now;
    state_.marking.assign(marking.begin(), marking.end());
    std::ranges::fill(degrees_, 0);
    sampler_.reseed(seed);
    clocks_.clear();
    hazards_.clear();
    enabled_moves_.clear();
    rests_.clear();
    resting_ = 0;
    rested_firings_ = 0;
}

// A drawn clock never ends at the instant of its start, where it would tie with a zero delay.
Time TokenGame::draw_due(TransitionId t, Time started) {
    const Net& net = net_->net();
    Stream stream = sampler_.next_stream(t);
    return started + draw_ticks(net.model().transitions[t].timing, net.scale(), stream, now_ - started);
}

[[gnu::always_inline]] inline void TokenGame::set_hazard(TransitionId t, Tokens before) {
    if (before > 0) hazards_.erase(hazard_slots_[t]);
    const RunNet::Entry& entry = (*net_)[t];
    const double hazard =
        entry.has_expressions ? net_->net().hazard(t, state_.marking) : entry.rate * degrees_[t];
    const Time due = sampler_.set_hazard(t, hazard, now_);
    if (degrees_[t] > 0) hazard_slots_[t] = hazards_.insert(due, t);
}

void TokenGame::list_move(TransitionId t, Tokens before) {
    if ((before > 0) == (degrees_[t] > 0)) return;
    // A binary search with no branch on the moves.
    std::ptrdiff_t position = 0;
    for (std::ptrdiff_t count = std::ssize(enabled_moves_); count > 0; count /= 2)
        position += (count - count / 2) * (enabled_moves_[position + count / 2] < t ? 1 : 0);
    if (before > 0) {
        enabled_moves_.erase(enabled_moves_.begin() + position);
    } else {
        enabled_moves_.insert(enabled_moves_.begin() + position, t);
    }
}

[[gnu::noinline]] void TokenGame::draw_clocks(TransitionId t, Tokens count) {
    if (std::max<std::size_t>(clocks_.stored(), degrees_[t]) > kMostDrawnClocks)
        throw_too_many_clocks(net_->net(), t);
    for (; count > 0; --count) clocks_.start(t, now_, draw_due(t, now_), 1, now_);
}

// Gives `t` the hazard or the clocks of `degree`. The youngest clocks go, whatever was drawn for them.
void TokenGame::set_degree(TransitionId t, Tokens degree) {
    const RunNet::Entry& entry = (*net_)[t];
    if (resting_ > 0 && entry.uses_cycles && degrees_[t] == 0) {
        for (const std::uint32_t c : net_->cycles_of(t)) {
            if (rests_[c] == kAwake) continue;
            wake(c);
            degree = net_->degree(t, state_.marking);
        }
        if (degree == 0) return;
    }
    const Tokens before = std::exchange(degrees_[t], degree);
    const WaitKind kind = entry.kind;
    if (kind == WaitKind::exponential) return set_hazard(t, before);
    if (degree < before) {
        clocks_.drop(t, before - degree, now_);
    } else if (kind != WaitKind::drawn) {
        clocks_.start(t, now_, now_ + entry.delay, degree - before, now_);
    } else {
        draw_clocks(t, degree - before);
    }
    if (!races_ && kind == WaitKind::move) list_move(t, before);
}

[[gnu::always_inline]] inline void TokenGame::follow_marking(TransitionId t) {
    const Tokens degree = net_->degree(t, state_.marking);
    const RunNet::Entry& entry = (*net_)[t];
    if (degree != degrees_[t] ||
        (!entry.is_plain && entry.has_expressions && entry.kind == WaitKind::exponential && degree > 0))
        set_degree(t, degree);
}

void TokenGame::refresh(TransitionId t) {
    follow_marking(t);
}

void TokenGame::start(std::uint64_t seed) {
    reset(net_->net().initial_marking(), 0, seed);
    for (const TransitionId t : net_->first_enabled()) follow_marking(t);
    clocks_.settle();
}

void TokenGame::start_at(const Situation& situation, std::uint64_t seed) {
    const Net& net = net_->net();
    reset(situation.state.marking, situation.now, seed);
    for (const auto& [t, count, remaining] : situation.state.clocks) {
        clocks_.start(t, now_ + remaining - net.delay(t), now_ + remaining, count, now_);
        if (degrees_[t] == 0) enabled_moves_.push_back(t);
        degrees_[t] += count;
    }
    for (const auto& [t, age] : situation.ages) {
        const Time started = now_ - age;
        const bool is_drawn = (*net_)[t].kind == WaitKind::drawn;
        clocks_.start(t, started, is_drawn ? draw_due(t, started) : started + net.delay(t), 1, now_);
        ++degrees_[t];
    }
    for (const TransitionId t : net.present()) follow_marking(t);
    clocks_.settle();
}

void TokenGame::redraw(std::uint64_t seed) {
    sampler_.reseed(seed);
    hazards_.clear();
    for (const TransitionId t : net_->net().uncontrollables()) {
        if (degrees_[t] == 0) continue;
        if ((*net_)[t].kind == WaitKind::exponential) set_hazard(t, 0);
        if ((*net_)[t].kind == WaitKind::drawn)
            clocks_.reschedule(t, now_, [&](Time started) { return draw_due(t, started); });
    }
    clocks_.settle();
}

// Step 2 of the calendar rule, where it takes more than step 3 would. Uncontrollable clocks skip it.
void TokenGame::restart_rivals(TransitionId t) {
    const Net& net = net_->net();
    const std::span<const PlaceId> touched = net_->touched(t);
    before_.clear();
    for (const PlaceId p : touched) before_.push_back(state_.marking[p]);
    net.take_inputs(t, state_.marking);
    for (const PlaceId p : touched) {
        for (const TransitionId rival : net.watchers(p)) {
            if (degrees_[rival] == 0 || !net.is_move(rival)) continue;
            const Tokens midway = net.midway_degree(rival, state_.marking);
            if (midway < degrees_[rival]) set_degree(rival, midway);
        }
    }
    for (std::size_t i = 0; i < touched.size(); ++i) state_.marking[touched[i]] = before_[i];
}

// The clock queue has spent a clock of `t`, unless it is exponential.
[[gnu::always_inline]] inline void TokenGame::fire(TransitionId t) {
    const Net& net = net_->net();
    const RunNet::Entry& entry = (*net_)[t];
    assert(degrees_[t] > 0 && degrees_[t] == net.degree(t, state_.marking));
    if (entry.kind == WaitKind::exponential) {
        hazards_.erase(hazard_slots_[t]);
        sampler_.spend(t);
        degrees_[t] = 0;
    } else if (--degrees_[t] == 0 && !races_ && entry.kind == WaitKind::move) {
        list_move(t, 1);
    }
    if (entry.restarts_rivals) restart_rivals(t);
    net.fire(t, state_.marking);
    const Tokens* const tokens = state_.marking.data();
    for (const auto& [other, servers, inputs] : net_->neighbours(t)) {
        if (servers == 0) {
            refresh(other);
        } else if (const Tokens degree = std::min(servers, std::min(tokens[inputs[0]], tokens[inputs[1]]));
                   degree != degrees_[other]) {
            set_degree(other, degree);
        }
    }
    if (entry.by_place) {
        for (const PlaceId p : net_->touched(t)) {
            for (const TransitionId other : net.watchers(p)) follow_marking(other);
        }
    }
    if (memory_ == Memory::restart && entry.kind != WaitKind::move) {
        for (const TransitionId move : net.moves()) {
            if (degrees_[move] == 0) continue;
            clocks_.drop(move, degrees_[move], now_);
            clocks_.start(move, now_, now_ + net.delay(move), degrees_[move], now_);
        }
    }
    if (entry.ends_cycle && !rests_.empty()) rest_after(t);
    hazards_.settle();
    clocks_.settle();
}

// At one instant, clocks of uncontrollable transitions go first, then moves, and exponential firings last:
// a wait that was rounded down never beats a zero delay.
TransitionId TokenGame::step(TransitionId choice, Time until) {
    assert(choice == kRace ? races_ : choice == kNoTransition || degrees_[choice] > 0);
    const Time move_due = choice == kRace           ? clocks_.next_due(ClockQueue::kMoves, now_)
                          : choice == kNoTransition ? kNever
                                                    : now_ + wait_for(choice);
    const Time event_due = clocks_.next_due(ClockQueue::kEvents, now_);
    const Time clock_due = std::min(move_due, event_due);
    const Time then = std::min(clock_due, hazards_.first_due());
    if (then > until || then >= kNever) return kNoTransition;
    assert(then >= now_);
    now_ = then;
    TransitionId fired = choice;
    if (then < clock_due) {
        fired = hazards_.first_owner();
    } else if (then == event_due || choice == kRace) {
        fired = clocks_.spend_due(then == event_due ? ClockQueue::kEvents : ClockQueue::kMoves, now_,
                                  state_.marking, sampler_);
    } else {
        clocks_.spend_oldest(choice, now_);
    }
    fire(fired);
    return fired;
}

void TokenGame::force(TransitionId t, Time time, std::uint32_t clock) {
    wait_until(time);
    if ((*net_)[t].kind != WaitKind::exponential) clocks_.spend_after(t, clock, now_);
    fire(t);
}

std::span<const TransitionId> TokenGame::enabled_moves() {
    if (races_) {
        enabled_moves_.clear();
        std::ranges::copy_if(net_->net().moves(), std::back_inserter(enabled_moves_),
                             [&](TransitionId t) { return degrees_[t] > 0; });
    }
    return enabled_moves_;
}

const TimedState& TokenGame::state() {
    state_.clocks.clear();
    for (const TransitionId t : enabled_moves()) clocks_.list(t, now_, state_.clocks);
    return state_;
}

std::span<const ClockAge> TokenGame::ages() {
    if (!has_ages_) return {};
    ages_.clear();
    for (const TransitionId t : net_->net().uncontrollables()) {
        if (degrees_[t] == 0 || net_->net().role(t) != Role::drawn) continue;
        clocks_.for_each_start(t, [&](Time started, Tokens count) {
            if (ages_.size() + count > kMostDrawnClocks) throw_too_many_clocks(net_->net(), t);
            ages_.insert(ages_.end(), count, {t, now_ - started});
        });
    }
    return ages_;
}

}  // namespace tokenrace::core
