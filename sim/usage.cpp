#include "sim/usage.hpp"

#include <utility>

namespace tokenrace::core {

UsageMeter::UsageMeter(const Net& net, bool gathers_work)
    : net_(&net), exposures_(gathers_work ? net.transition_count() : 0) {
    sums_.resize(Usage::size(net) + (gathers_work ? exposures_.size() + 1 : 0));
}

void UsageMeter::begin(MarkingView marking, Time now) {
    began_ = now;
    marking_.assign(marking.begin(), marking.end());
    changed_at_.assign(marking.size(), now);
    for (TransitionId t = 0; t < exposures_.size(); ++t) exposures_[t] = {net_->degree(t, marking), now};
}

void UsageMeter::fired(TransitionId t, Time now) {
    sums_[t].add(1);
    for (const Arc& change : net_->changes(t)) count_tokens(change.place, now);
    for (PlaceId p = 0; net_->has_variable_changes() && p < marking_.size(); ++p) count_tokens(p, now);
    net_->fire(t, marking_);
    if (!exposures_.empty()) follow_work(t, now);
}

// A trace does not tell which of several clocks ended or was dropped, so each takes an equal share.
void UsageMeter::follow_work(TransitionId fired, Time now) {
    for (const TransitionId t : net_->affected(fired)) {
        if (!net_->is_uncontrollable(t)) continue;
        auto& [degree, since, ticks] = exposures_[t];
        const double share = degree == 0 ? 0 : ticks / degree + static_cast<double>(now - since);
        if (t == fired) sums_[Usage::size(*net_) + t].add(static_cast<std::uint64_t>(share));
        const Tokens after = net_->degree(t, marking_);
        exposures_[t] = {after, now, share * std::min(after, degree - (t == fired ? 1 : 0))};
    }
}

void UsageMeter::end(Time now) {
    for (PlaceId p = 0; p < marking_.size(); ++p) count_tokens(p, now);
    add_time(now - began_);
    if (!exposures_.empty()) sums_.back().add(now - began_);
}

void UsageMeter::add(const Schedule& firings, Time duration) {
    begin(net_->initial_marking(), 0);
    for (const Firing& step : firings) fired(step.transition, std::min(step.time, duration));
    end(duration);
}

void UsageMeter::add_token_time(PlaceId p, double token_ticks) {
    const std::uint64_t unit = token_ticks < 0x1p62 ? 1 : std::uint64_t{1} << 32;
    const auto units = static_cast<std::int64_t>(unit == 1 ? token_ticks : token_ticks * 0x1p-32);
    sums_[net_->transition_count() + p].add(units, unit);
}

void UsageMeter::move_to(Totals& totals) {
    totals.merge({std::exchange(sums_, std::vector<WideSum>(sums_.size())), {}});
}

void add_usage(const Net& net, const Schedule& firings, Time duration, Totals& totals) {
    UsageMeter meter(net, false);
    meter.add(firings, duration);
    meter.move_to(totals);
}

}  // namespace tokenrace::core
