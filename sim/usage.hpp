// How often a net's transitions fire, and how many tokens its places hold.
#pragma once

#include "sim/simulator.hpp"

namespace tokenrace::core {

/// Reads the `Totals` of a net's runs, whatever their outcome. Checkpoints store this layout, so it may only
/// grow at its end: the firings of each transition, the tokens times ticks of each place, and all the ticks.
class Usage {
public:
    Usage(const Net& net, const Totals& totals) : transitions_(net.transition_count()), sums_(totals.sums) {
        sums_.resize(size(net));
    }

    [[nodiscard]] static std::size_t size(const Net& net) {
        return std::size_t{net.transition_count()} + net.place_count() + 1;
    }
    [[nodiscard]] double firings(TransitionId t) const { return sums_[t].value(); }
    [[nodiscard]] double token_time(PlaceId p) const { return sums_[transitions_ + p].value(); }
    [[nodiscard]] double time() const { return sums_.back().value(); }

private:
    std::size_t transitions_;
    std::vector<WideSum> sums_;
};

/// Adds a plan, or a run that lasted `duration`.
void add_usage(const Net& net, const Schedule& firings, Time duration, Totals& totals);

/// The same runs as those of `simulators`, with their usage as their totals.
[[nodiscard]] SimulatorFactory with_usage(std::shared_ptr<const Net> net, SimulatorFactory simulators);

}  // namespace tokenrace::core
