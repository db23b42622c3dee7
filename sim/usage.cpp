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

void add_usage(const Net& net, const Schedule& firings, Time duration, Totals& totals) {
    totals.sums.resize(Usage::size(net));
    thread_local Marking marking;
    thread_local std::vector<Time> changed_at;
    marking = net.initial_marking();
    changed_at.assign(net.place_count(), 0);
    const auto count_until = [&](PlaceId p, Time now) {
        totals.sums[net.transition_count() + p].add(marking[p], now - changed_at[p]);
        changed_at[p] = now;
    };
    for (const Firing& step : firings) {
        totals.sums[step.transition].add(1);
        for (const Arc& change : net.changes(step.transition)) {
            count_until(change.place, std::min(step.time, duration));
            marking[change.place] += change.weight;
        }
    }
    for (PlaceId p = 0; p < net.place_count(); ++p) count_until(p, duration);
    totals.sums.back().add(duration);
}

SimulatorFactory with_usage(std::shared_ptr<const Net> net, SimulatorFactory simulators) {
    return [net = std::move(net), simulators = std::move(simulators)] {
        return std::make_unique<UsageSimulator>(net, simulators());
    };
}

}  // namespace tokenrace::core
