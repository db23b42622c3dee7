#include "engine/control/agenda.hpp"

#include "engine/control/plan_order.hpp"

namespace tokenrace::core {
namespace {

/// A rehearsal takes this many spans of the look-ahead, and a longer agenda is rehearsed again halfway.
constexpr std::size_t kSpansRehearsed = 2;
/// A rehearsal fails after this many firings in a row that are not steps.
constexpr std::size_t kMostFiringsBetweenSteps = 500;

}  // namespace

Agenda::Agenda(TimedLookahead& lookahead, Memory memory)
    : lookahead_(&lookahead), model_(&lookahead.model()), calendar_(lookahead.model(), memory) {}

Agenda::Entry Agenda::at(const Notes& notes, std::size_t index) {
    const std::size_t first = notes.size() - kEntrySize * (index + 1);
    return {static_cast<TransitionId>(notes[first]), notes[first + 1], notes[first + 2]};
}

void Agenda::replace_front(Notes& notes, std::size_t count) const {
    notes.resize(notes.size() - kEntrySize * count);
    for (auto entry = entries_.rbegin(); entry != entries_.rend(); ++entry)
        notes.insert(notes.end(), {entry->transition, entry->wait, entry->fingerprint});
}

// The clocks of awaited moves are guesses, which change as time passes.
std::int64_t Agenda::fingerprint(const TimedState& state) const {
    std::uint64_t hash = 0;
    const auto mix = [&](std::int64_t value) {
        hash = (hash + static_cast<std::uint64_t>(value) + 1) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    };
    std::ranges::for_each(state.marking, mix);
    for (const auto& [t, count, remaining] : state.clocks) {
        if (model_->role(t) == Role::awaited) continue;
        mix(count);
        mix(remaining);
    }
    return static_cast<std::int64_t>(hash | 1);
}

bool Agenda::take(const Offer& offer) {
    entries_.push_back({offer.move, offer.wait, fingerprint(state_)});
    calendar_.fire(state_, offer.move, offer.wait, next_);
    std::swap(state_, next_);
    return model_->satisfies_constraints(state_.marking);
}

void Agenda::write(Notes& notes, const TimedState& state, std::span<const TransitionId> firings) {
    entries_.clear();
    state_ = state;
    for (const TransitionId t : firings) {
        calendar_.list_offers(state_, offers_, true);
        const auto offer = std::ranges::find(offers_, t, &Offer::move);
        if (offer == offers_.end() || !take(*offer)) break;
    }
    if (entries_.size() < firings.size()) {  // made for other delays
        entries_.clear();
        for (const TransitionId t : firings) entries_.push_back({t, 0, 0});
    }
    replace_front(notes, size(notes));
}

bool Agenda::strike(Notes& notes, TransitionId t) const {
    std::size_t steps = 0;
    for (std::size_t i = 0; i < size(notes) && steps < kSpansRehearsed * lookahead_->span(); ++i) {
        const TransitionId listed = at(notes, i).transition;
        if (listed == t) {
            const auto end = notes.end() - static_cast<std::ptrdiff_t>(kEntrySize * i);
            notes.erase(end - kEntrySize, end);
            return true;
        }
        steps += is_step(listed) ? 1 : 0;
    }
    return false;
}

bool Agenda::catch_up(Notes& notes, const TimedState& state) const {
    const std::int64_t present = fingerprint(state);
    for (std::size_t i = 0; i < size(notes); ++i) {
        if (at(notes, i).fingerprint == present) {
            notes.resize(notes.size() - kEntrySize * i);
            return true;
        }
        if (is_step(at(notes, i).transition)) break;
    }
    return false;
}

// A draw goes to a constant that was `expected`, if one takes part.
bool Agenda::rehearse(const Schedule& steps, std::span<const TransitionId> expected, bool ends_at_goal) {
    const PlanOrder order(*model_, steps, Ordering::shared_places);
    std::vector<std::int64_t> progress(order.progress_size());
    const auto rank = [&](const Offer& offer) -> std::pair<Time, std::int64_t> {
        if (model_->role(offer.move) == Role::constant)
            return {offer.wait, std::ranges::find(expected, offer.move) - expected.begin()};
        if (!is_step(offer.move)) return {offer.wait, -1};
        const PlanOrder::Step step = order.next_step(offer.move, progress);
        return {step != PlanOrder::kNoStep && order.permits(step, progress) ? offer.wait : kNever, step};
    };
    std::size_t idle = 0;
    for (std::size_t done = 0; !model_->is_goal(state_.marking);) {
        if (done == steps.size() && !ends_at_goal) return done > 0 && !lookahead_->is_dead(state_.marking);
        calendar_.list_offers(state_, offers_);
        const auto first = std::ranges::min_element(offers_, {}, rank);
        if (first == offers_.end() || rank(*first).first == kNever || ++idle > kMostFiringsBetweenSteps)
            return false;
        if (is_step(first->move)) {
            order.mark_done(order.next_step(first->move, progress), progress);
            ++done;
            idle = 0;
        }
        if (!take(*first)) return false;
    }
    return true;
}

bool Agenda::retime(Notes& notes, const TimedState& state, bool ends_at_goal) {
    Schedule steps;
    std::vector<TransitionId> expected;
    std::size_t count = 0;
    for (; count < size(notes) && steps.size() < kSpansRehearsed * lookahead_->span(); ++count) {
        const TransitionId t = at(notes, count).transition;
        if (is_step(t)) {
            steps.push_back({t, 0});
        } else if (std::ranges::find(expected, t) == expected.end()) {
            expected.push_back(t);
        }
    }
    const bool is_whole = count == size(notes);
    entries_.clear();
    state_ = state;
    if (count == 0 || !rehearse(steps, expected, ends_at_goal && is_whole)) return false;
    if (!is_whole) {
        for (std::size_t i = entries_.size() / 2 + 1; i < entries_.size(); ++i) entries_[i].fingerprint = 0;
    }
    replace_front(notes, count);
    return true;
}

// While a random firing is awaited, a later move goes ahead if it is only its own clock that it waits for.
TransitionId Agenda::next_move(const Notes& notes, const TimedState& state) {
    const TransitionId first = at(notes, 0).transition;
    if (model_->role(first) == Role::controllable) return first;
    if (model_->role(first) == Role::constant) return kNoTransition;
    Time planned = 0;
    for (std::size_t i = 0; i < std::min<std::size_t>(size(notes), lookahead_->span()); ++i) {
        const auto [t, wait, unused] = at(notes, i);
        planned += wait;
        if (model_->role(t) != Role::controllable || state.wait_for(t) != planned) continue;
        next_.marking = state.marking;
        model_->fire(t, next_.marking);
        if (!lookahead_->is_dead(next_.marking)) return t;
    }
    return kNoTransition;
}

}  // namespace tokenrace::core
