#include "sim/usage.hpp"

#include <utility>

namespace tokenrace::core {
namespace {

class UsageSimulator final : public Simulator {
public:
    UsageSimulator(std::shared_ptr<const Net> net, std::unique_ptr<Simulator> inner)
        : net_(std::move(net)), inner_(std::move(inner)) {}

    void run(std::uint64_t first, std::span<RunResult> results) override {
        for (RunResult& result : results) {
            result = trace(first++, firings_);
            add_usage(*net_, firings_, result.duration, totals_);
        }
    }
    RunResult trace(std::uint64_t number, Schedule& firings) override {
        firings.clear();
        return inner_->trace(number, firings);
    }
    void move_totals_to(Totals& totals) override { totals.merge(std::exchange(totals_, {})); }

private:
    std::shared_ptr<const Net> net_;
    std::unique_ptr<Simulator> inner_;
    Schedule firings_;
    Totals totals_;
};

}  // namespace

UsageMeter::UsageMeter(const Net& net, bool gathers_work)
    : net_(&net), exposures_(gathers_work ? net.transition_count() : 0) {
    sums_.resize(Usage::size(net) + exposures_.size());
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

SimulatorFactory with_usage(std::shared_ptr<const Net> net, SimulatorFactory simulators) {
    return [net = std::move(net), simulators = std::move(simulators)] {
        return std::make_unique<UsageSimulator>(net, simulators());
    };
}

}  // namespace tokenrace::core
