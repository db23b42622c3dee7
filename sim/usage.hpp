// How often a net's transitions fire, and how many tokens its places hold.
#pragma once

#include <utility>

#include "sim/simulator.hpp"

namespace tokenrace::core {

/// Reads the `Totals` of a net's runs, whatever their outcome. Checkpoints store this layout, so it may only
/// grow at its end: the firings of each transition, the tokens times ticks of each place, all the ticks,
/// and, if it was gathered, the work of each transition and the ticks in which that was.
class Usage {
public:
    Usage(const Net& net, const Totals& totals) : net_(&net), sums_(totals.sums) {
        sums_.resize(size(net) + net.transition_count() + 1);
    }

    /// Without the work.
    [[nodiscard]] static std::size_t size(const Net& net) {
        return std::size_t{net.transition_count()} + net.place_count() + 1;
    }
    [[nodiscard]] double firings(TransitionId t) const { return sums_[t].value(); }
    [[nodiscard]] double token_time(PlaceId p) const { return sums_[net_->transition_count() + p].value(); }
    [[nodiscard]] double time() const { return sums_[size(*net_) - 1].value(); }
    /// The ticks that the clocks which ended in a firing of `t` had run. For a random `t` whose work was not
    /// gathered, it is its firings times its mean, which can exceed the time for which it was enabled.
    [[nodiscard]] double work(TransitionId t) const {
        const double gathered = sums_.back().value();
        if (net_->is_move(t) || gathered == 0) return firings(t) * static_cast<double>(net_->delay(t));
        return sums_[size(*net_) + t].value() * (time() / gathered);
    }

private:
    const Net* net_;
    std::vector<WideSum> sums_;
};

/// The observer that sums usage, over one run after another.
class UsageMeter {
public:
    /// `net` must outlive this.
    UsageMeter(const Net& net, bool gathers_work);

    /// A run starts, or goes on, at `marking`.
    void begin(MarkingView marking, Time now);
    void fired(TransitionId t, Time now);
    void end(Time now);
    /// A whole plan or run that lasted `duration`.
    void add(const Schedule& firings, Time duration);

    /// For a caller that has summed a part of a run itself.
    void add_firings(TransitionId t, std::uint64_t count) { sums_[t].add(count); }
    void add_token_time(PlaceId p, double token_ticks);
    void add_time(Time ticks) { sums_[Usage::size(*net_) - 1].add(ticks); }

    void move_to(Totals& totals);

private:
    struct Exposure {
        Tokens degree = 0;
        Time since = 0;
        double ticks = 0;  // that its running clocks have run, together
    };

    void count_tokens(PlaceId p, Time now) {
        sums_[net_->transition_count() + p].add(marking_[p], now - std::exchange(changed_at_[p], now));
    }
    void follow_work(TransitionId fired, Time now);

    const Net* net_;
    std::vector<WideSum> sums_;
    Time began_ = 0;
    Marking marking_;
    std::vector<Time> changed_at_;     // by place
    std::vector<Exposure> exposures_;  // by transition; empty unless work is gathered
};

/// Adds a plan, or a run that lasted `duration`.
void add_usage(const Net& net, const Schedule& firings, Time duration, Totals& totals);

}  // namespace tokenrace::core
