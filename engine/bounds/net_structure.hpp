// What the arcs of a net prove about every state that can follow a given marking.
#pragma once

#include <vector>

#include "engine/bounds/semiflows.hpp"
#include "engine/net/net.hpp"

namespace tokenrace::core {

/// Holds products of times and token counts.
__extension__ using WideTime = __int128;

[[nodiscard]] inline Time capped(WideTime time, Time most = kNever) {
    return time < most ? static_cast<Time>(time) : most;
}

/// The weighted tokens of some places never pass `tokens`.
struct Capacity {
    Semiflow places;
    std::int64_t tokens = 0;
};

class NetStructure {
public:
    /// With `instant`, every uncontrollable transition counts as a move of no delay. Bounds then hold for
    /// whatever the plant does.
    enum class Help : std::uint8_t { none, instant };

    /// `net` must outlive this.
    NetStructure(const Net& net, MarkingView start, Help help = Help::none);

    [[nodiscard]] const Net& net() const { return *net_; }
    [[nodiscard]] const Marking& start() const { return start_; }
    /// The moves that tokens can get to, each after some that supply it. The lists below hold no others.
    [[nodiscard]] std::span<const TransitionId> moves() const { return moves_; }
    /// The time for which each firing of `t` is sure to hold its input tokens alone.
    [[nodiscard]] Time delay(TransitionId t) const { return delays_[t]; }
    /// The least time from the enabling of `t` to its first firing.
    [[nodiscard]] Time first_delay(TransitionId t) const { return net_->is_move(t) ? net_->delay(t) : 0; }
    [[nodiscard]] std::span<const TransitionId> consumers(PlaceId p) const { return consumers_[p]; }
    [[nodiscard]] std::span<const TransitionId> producers(PlaceId p) const { return producers_[p]; }

    /// From the place invariants and the constraints.
    [[nodiscard]] const std::vector<Capacity>& capacities() const { return capacities_; }
    /// Never holds two tokens.
    [[nodiscard]] bool is_safe(PlaceId p) const { return safe_[p] != 0; }
    /// Empty at the end of every plan.
    [[nodiscard]] bool must_drain(PlaceId p) const { return drains_[p] != 0; }

    /// The greatest values for the draining places (0 for the others) such that no value exceeds
    /// `through(t, change, values)` for a move `t` that takes from the place. kNever marks a place that
    /// cannot drain. `through` must not fall as the values rise. All 0 when the values do not settle.
    template <class Through>
    [[nodiscard]] std::vector<Time> settle_backwards(Through through) const {
        std::vector<Time> values(start_.size());
        for (PlaceId p = 0; p < values.size(); ++p) values[p] = must_drain(p) ? kNever : 0;
        for (int pass = 0; pass < kMostPasses; ++pass) {
            bool changed = false;
            for (auto t = moves_.rbegin(); t != moves_.rend(); ++t) {
                for (const Arc& change : net_->changes(*t)) {
                    if (change.weight > 0 || values[change.place] == 0) continue;
                    const Time value = through(*t, change, values);
                    changed = changed || value < values[change.place];
                    values[change.place] = std::min(values[change.place], value);
                }
            }
            if (!changed) return values;
        }
        return std::vector<Time>(start_.size());
    }

private:
    static constexpr int kMostPasses = 64;

    void find_live_moves(Help help);
    void find_capacities();

    const Net* net_;
    Marking start_;
    std::vector<TransitionId> moves_;
    std::vector<Time> delays_;
    FlatLists<TransitionId> consumers_, producers_;
    std::vector<Capacity> capacities_;
    std::vector<std::uint8_t> safe_, drains_;
};

/// The weight of the arc on `p` in a list sorted by place; 0 when there is none.
[[nodiscard]] inline Tokens weight_on(std::span<const Arc> arcs, PlaceId p) {
    const auto found = std::ranges::lower_bound(arcs, p, {}, &Arc::place);
    return found != arcs.end() && found->place == p ? found->weight : 0;
}

/// Tokens that `t` must find in `p`, to take or to read.
[[nodiscard]] inline Tokens tokens_needed(const Net& net, TransitionId t, PlaceId p) {
    return std::max(weight_on(net.inputs(t), p), weight_on(net.reads(t), p));
}

}  // namespace tokenrace::core
