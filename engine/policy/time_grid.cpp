#include "engine/policy/time_grid.hpp"

#include <bit>
#include <boost/container/small_vector.hpp>
#include <cassert>
#include <cmath>
#include <numeric>

#include "engine/net/survival.hpp"

namespace tokenrace::core {
namespace {

constexpr double kHazardOfOldestAge = 14;  // under one clock in a million gets older
/// The ends of bounded laws may make the first grid this many times finer.
constexpr Time kMostRefinementForEnds = 5;

Time oldest_age(const AgedCalendar& calendar, TransitionId t, Time step) {
    Time young = 0;
    Time old = kNever / step;
    while (old - young > 1) {
        const Time middle = std::midpoint(young, old);
        const double hazard = calendar.hazard_over({t, 0}, 0, static_cast<double>(middle * step));
        (hazard < kHazardOfOldestAge ? young : old) = middle;
    }
    return old * step;
}

bool has_ends(const Net& net, TransitionId t) {
    const Timing& timing = net.model().transitions[t].timing;
    return net.role(t) == Role::drawn && !has_fixed_length(timing) && std::isfinite(greatest_length(timing));
}

}  // namespace

std::vector<Time> ends_of_laws(const Net& net) {
    std::vector<Time> ends;
    for (const TransitionId t : net.uncontrollables()) {
        if (!has_ends(net, t)) continue;
        const Timing& timing = net.model().transitions[t].timing;
        for (const double end : {least_length(timing), greatest_length(timing)})
            ends.push_back(net.scale().ticks(end));
    }
    return ends;
}

Time coarsest_step(const Net& net, GridKind kind) {
    Time step = 0;
    Time shortest_mean = kNever;
    for (const TransitionId t : net.present()) {
        if (net.role(t) == Role::withheld || (net.role(t) == Role::exponential && kind == GridKind::points))
            continue;
        if (net.is_move(t) || has_fixed_length(net.model().transitions[t].timing)) {
            step = std::gcd(step, net.delay(t));
        } else {
            shortest_mean = std::min(shortest_mean, std::max<Time>(net.delay(t), 1));
        }
    }
    if (kind == GridKind::regions) {
        Time with_ends = step;
        for (const Time end : ends_of_laws(net)) with_ends = std::gcd(with_ends, end);
        const Time without = step == 0 ? shortest_mean : std::min(step, shortest_mean);
        if (with_ends >= without / kMostRefinementForEnds) step = with_ends;
    }
    if (step == 0) step = static_cast<Time>(std::bit_floor(static_cast<std::uint64_t>(shortest_mean)));
    while (step > shortest_mean && step % 2 == 0) step /= 2;
    return step;
}

TimeGrid::TimeGrid(const Net& net, const AgedCalendar& calendar, Time step, GridKind kind)
    : calendar_(&calendar),
      step_(step),
      kind_(kind),
      oldest_(net.transition_count(), kNever),
      supports_(net.transition_count()) {
    for (const TransitionId t : net.uncontrollables()) {
        if (net.role(t) != Role::drawn) continue;
        oldest_[t] = calendar.is_punctual(t) ? net.delay(t) : oldest_age(calendar, t, step);
        if (kind == GridKind::points || !has_ends(net, t)) continue;
        const Timing& timing = net.model().transitions[t].timing;
        supports_[t] = {net.scale().ticks(least_length(timing)), net.scale().ticks(greatest_length(timing))};
        oldest_[t] = kNever;
    }
}

template <class State, class Visit>
void TimeGrid::for_each_running(State& state, Visit visit) const {
    for (auto& clock : state.timed.clocks) {
        if (clock.remaining > 0) visit(clock.remaining, 1);
    }
    for (auto& clock : state.ages) {
        if (clock.age < oldest_[clock.transition]) visit(clock.age, -1);
    }
}

// The phases are spread evenly over a step. When none of them is 0, the present is midway between two.
void TimeGrid::settle(AgedState& state) const {
    for (ClockAge& clock : state.ages) clock.age = std::min(clock.age, oldest_[clock.transition]);
    if (kind_ == GridKind::points) return;
    boost::container::small_vector<Time, 16> phases;
    for_each_running(state, [&](Time time, Time sign) { phases.push_back(phase(time, sign)); });
    if (phases.empty()) return;
    std::ranges::sort(phases);
    phases.erase(std::unique(phases.begin(), phases.end()), phases.end());
    const Time half_gap = step_ / (2 * std::ssize(phases));
    assert(half_gap > 0);
    const Time first = phases.front() == 0 ? 0 : half_gap;
    for_each_running(state, [&](Time& time, Time sign) {
        const Time own = phase(time, sign);
        time +=
            sign * (first + 2 * half_gap * (std::ranges::lower_bound(phases, own) - phases.begin()) - own);
    });
}

TimeGrid::Gap TimeGrid::gap(const AgedState& state) const {
    if (kind_ == GridKind::points) return {step_};
    Time length = step_;
    bool any_at_point = false;
    for_each_running(state, [&](Time time, Time sign) {
        const Time own = phase(time, sign);
        any_at_point = any_at_point || own == 0;
        if (own > 0) length = std::min(length, own);
    });
    return {length, length < step_ && !any_at_point};
}

double TimeGrid::survival(TransitionId t, Time age) const {
    if (age <= supports_[t].least) return 1;
    return age >= supports_[t].most ? 0
                                    : std::exp(-calendar_->hazard_over({t, 0}, 0, static_cast<double>(age)));
}

double TimeGrid::hazard_over(const ClockAge& clock, double offset, double wait) const {
    if (supports_[clock.transition].most == kNever) return calendar_->hazard_over(clock, offset, wait);
    const Time cell = clock.age / step_ * step_;
    const double at_end = survival(clock.transition, cell + step_);
    const double slope = (survival(clock.transition, cell) - at_end) / static_cast<double>(step_);
    const double after = at_end + slope * (static_cast<double>(cell + step_ - clock.age) - offset - wait);
    return after > 0 ? std::log1p(slope * wait / after) : std::numeric_limits<double>::infinity();
}

}  // namespace tokenrace::core
