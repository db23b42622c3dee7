#include "engine/policy/aged_state.hpp"

#include <cmath>

#include "engine/net/survival.hpp"

namespace tokenrace::core {

bool ages_matter(const Net& net) {
    return std::ranges::any_of(net.uncontrollables(), [&](TransitionId t) {
        return net.role(t) == Role::drawn && net.delay(t) > 0;
    });
}

ByteView pack_aged(const AgedState& state, Time quantum, Packer& packer) {
    packer.clear().state(state.timed, quantum).number(state.ages.size());
    for (const ClockAge& clock : state.ages) packer.number(clock.transition).number(clock.age / quantum);
    return packer.bytes();
}

void unpack_aged(ByteView bytes, const Net& net, Time quantum, AgedState& state) {
    Unpacker unpacker(bytes);
    unpacker.state(net.place_count(), quantum, state.timed);
    state.ages.resize(unpacker.number());
    for (ClockAge& clock : state.ages) {
        clock.transition = static_cast<TransitionId>(unpacker.number());
        clock.age = static_cast<Time>(unpacker.number()) * quantum;
    }
}

void let_pass(Time wait, AgedState& state) {
    for (Clock& clock : state.timed.clocks) clock.remaining = std::max<Time>(clock.remaining - wait, 0);
    merge_equal_clocks(state.timed.clocks);
    for (ClockAge& clock : state.ages) clock.age += wait;
}

AgedCalendar::AgedCalendar(const Net& net, Memory memory)
    : net_(&net), calendar_(net, memory), punctual_(net.transition_count()) {
    for (const TransitionId t : net.uncontrollables()) {
        if (net.role(t) != Role::drawn) continue;
        drawn_.push_back(t);
        punctual_[t] = has_fixed_length(net.model().transitions[t].timing);
    }
}

AgedState AgedCalendar::start() const {
    AgedState state{fresh_state(*net_, net_->initial_marking()), {}};
    for (const TransitionId t : drawn_) {
        state.ages.insert(state.ages.end(), net_->degree(t, state.timed.marking), {t, 0});
    }
    return state;
}

void AgedCalendar::fire(const AgedState& from, TransitionId t, Time wait, AgedState& to, std::size_t rank) {
    calendar_.fire(from.timed, t, wait, to.timed);
    to.ages.clear();
    auto clock = from.ages.begin();
    for (const TransitionId drawn : drawn_) {
        const std::size_t full = to.ages.size() + net_->degree(drawn, to.timed.marking);
        for (std::size_t older = 0; clock != from.ages.end() && clock->transition == drawn;
             ++clock, ++older) {
            if (drawn != t || older != rank) to.ages.push_back({drawn, clock->age + wait});
        }
        to.ages.resize(full, {drawn, 0});
    }
}

Time AgedCalendar::next_punctual(const AgedState& state) const {
    Time next = kNever;
    for (const auto& [t, age] : state.ages) {
        if (punctual_[t]) next = std::min(next, std::max<Time>(net_->delay(t) - age, 0));
    }
    return next;
}

double AgedCalendar::hazard_over(const ClockAge& clock, double offset, double wait) const {
    const Timing& timing = net_->model().transitions[clock.transition].timing;
    const double from = static_cast<double>(clock.age) + offset;
    const double ticks_per_unit = net_->scale().ticks_per_unit();
    const double after = cumulative_hazard(timing, (from + wait) / ticks_per_unit);
    return std::isinf(after) ? after
                             : std::max(0.0, after - cumulative_hazard(timing, from / ticks_per_unit));
}

}  // namespace tokenrace::core
