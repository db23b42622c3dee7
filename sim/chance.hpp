// The random choices that every simulator makes in the same way.
#pragma once

#include "engine/net/net.hpp"
#include "sim/stream.hpp"

namespace tokenrace::core {

[[nodiscard]] double unit_exponential(Stream& stream);

/// A new clock for `t`, whose law is drawn.
[[nodiscard]] Time draw_ticks(const Net& net, TransitionId t, Stream& stream);

/// Throws NoAnswer, naming `t`, when a run would hold more drawn `clocks` than the limit.
void check_drawn_clocks(const Net& net, TransitionId t, std::size_t clocks);

/// The hazard that a run can still take before the next exponential firing. One draw on the total stands
/// for a clock on each exponential transition.
class HazardBudget {
public:
    void renew(Stream& stream) { left_ = unit_exponential(stream); }

    /// Whether `wait` ticks at `hazard` pass with no firing. If so, it takes them from the budget.
    bool survives(double hazard, Time wait) {
        const double exposure = hazard * static_cast<double>(wait);
        if (exposure > left_) return false;
        left_ -= exposure;
        return true;
    }
    /// After `survives` said no: when the firing comes, always short of `wait`.
    [[nodiscard]] Time ticks_to_firing(double hazard, Time wait) const {
        return std::min(static_cast<Time>(left_ / hazard), wait - 1);
    }

private:
    double left_ = 0;
};

/// Whether `t` runs on clocks that all start at the same value.
[[nodiscard]] inline bool has_fixed_wait(const Net& net, TransitionId t) {
    return net.is_move(t) ||
           (net.role(t) == Role::drawn && net.model().transitions[t].timing.law == Law::constant);
}

/// Among transitions due at one instant, only those of the greatest rank are drawn from.
[[nodiscard]] inline std::int64_t tie_rank(const Net& net, TransitionId t) {
    return net.model().transitions[t].priority + (net.is_uncontrollable(t) ? std::int64_t{1} << 33 : 0);
}

/// A weight of 0 is never drawn against a positive one; among themselves such weights are equal.
[[nodiscard]] inline double tie_weight(const Net& net, TransitionId t) {
    return std::max(net.model().transitions[t].weight, 1e-200);
}

}  // namespace tokenrace::core
