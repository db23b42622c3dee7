#include "sim/plant.hpp"

#include "sim/laws.hpp"

namespace tokenrace::core {

Plant::Plant(const Net& net, Memory memory)
    : net_(&net), calendar_(net, memory), initial_(fresh_state(net, net.initial_marking())) {
    for (const TransitionId t : net.uncontrollables()) {
        if (net.role(t) == Role::drawn) drawn_.push_back(t);
    }
}

void Plant::start(Stream stream) {
    start(initial_, {}, stream);
}

void Plant::start(const TimedState& state, std::span<const ClockAge> ages, Stream stream) {
    state_ = state;
    stream_ = stream;
    now_ = 0;
    budget_.renew(stream_);
    if (separate_) separate_->start(state_.marking, stream_());
    clocks_.clear();
    const TimeScale& scale = net_->scale();
    for (const auto& [t, age] : ages) {
        const double whole =
            draw_wait_beyond(net_->model().transitions[t].timing, scale.units(age), stream_of(t));
        clocks_.push_back({t, -age, std::max<Time>(scale.ticks(whole) - age, 0)});
    }
    update_drawn_clocks();
}

void Plant::update_drawn_clocks() {
    next_clocks_.clear();
    auto clock = clocks_.begin();
    for (const TransitionId t : drawn_) {
        Tokens room = net_->degree(t, state_.marking);
        check_drawn_clocks(*net_, t, next_clocks_.size() + room);
        for (; clock != clocks_.end() && clock->transition == t; ++clock) {
            if (room == 0) continue;
            next_clocks_.push_back(*clock);
            --room;
        }
        for (; room > 0; --room) next_clocks_.push_back({t, now_, now_ + draw_ticks(*net_, t, stream_of(t))});
    }
    clocks_.swap(next_clocks_);
}

TransitionId Plant::draw_among_tied() {
    if (tied_.size() == 1) return tied_.front();
    ++chances_;
    const auto rank = [&](TransitionId t) { return tie_rank(*net_, t); };
    const std::int64_t top = rank(std::ranges::max(tied_, {}, rank));
    std::erase_if(tied_, [&](TransitionId t) { return rank(t) < top; });
    double total = 0;
    for (const TransitionId t : tied_) total += tie_weight(*net_, t);
    const double target = stream_.uniform() * total;
    double sum = 0;
    for (const TransitionId t : tied_) {
        sum += tie_weight(*net_, t);
        if (sum > target) return t;
    }
    return tied_.back();
}

TransitionId Plant::take_due_clock(Time due) {
    tied_.clear();
    for (const DrawnClock& clock : clocks_) {
        if (clock.due == due && (tied_.empty() || tied_.back() != clock.transition)) {
            tied_.push_back(clock.transition);
        }
    }
    const TransitionId t = draw_among_tied();
    clocks_.erase(std::ranges::find_if(
        clocks_, [&](const DrawnClock& clock) { return clock.transition == t && clock.due == due; }));
    return t;
}

TransitionId Plant::draw_exponential(double hazard) {
    const double target = stream_.uniform() * hazard;
    double sum = 0;
    TransitionId drawn = kNoTransition;
    for (const TransitionId t : net_->uncontrollables()) {
        const double share = net_->rate(t) * net_->degree(t, state_.marking);
        if (share == 0) continue;
        drawn = t;
        sum += share;
        if (sum > target) break;
    }
    return drawn;
}

// The exponential transition that fires within `wait`, which is then cut short.
TransitionId Plant::interrupt(Time& wait) {
    if (separate_) return separate_->interrupt(wait);
    const double hazard = net_->hazard(state_.marking);
    if (hazard > 0 && wait > 0) ++chances_;
    if (budget_.survives(hazard, wait)) return kNoTransition;
    wait = budget_.ticks_to_firing(hazard, wait);
    const TransitionId fired = draw_exponential(hazard);
    budget_.renew(stream_);
    return fired;
}

TransitionId Plant::step(TransitionId choice) {
    Time wait = choice == kNoTransition ? kNever : state_.wait_for(choice);
    bool clock_is_due = false;
    bool any_is_random = false;
    for (const DrawnClock& clock : clocks_) {
        any_is_random = any_is_random || !has_fixed_wait(*net_, clock.transition);
        if (clock.due - now_ > wait) continue;
        wait = clock.due - now_;
        clock_is_due = true;
    }
    if (any_is_random && wait > 0) ++chances_;
    TransitionId fired = choice;
    if (const TransitionId sooner = interrupt(wait); sooner != kNoTransition) {
        fired = sooner;
    } else if (wait >= kNever) {
        return kNoTransition;
    } else if (clock_is_due) {
        fired = take_due_clock(now_ + wait);
        if (!has_fixed_wait(*net_, fired)) ++chances_;
    }
    calendar_.fire(state_, fired, wait, next_);
    std::swap(state_, next_);
    now_ = std::min(now_ + wait, kNever);
    if (separate_) separate_->follow(fired, state_.marking);
    if (!drawn_.empty()) update_drawn_clocks();
    return fired;
}

std::span<const ClockAge> Plant::ages() {
    ages_.clear();
    for (const DrawnClock& clock : clocks_) ages_.push_back({clock.transition, now_ - clock.started});
    return ages_;
}

}  // namespace tokenrace::core
