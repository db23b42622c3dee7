#pragma once

#include <vector>

#include "sim/chance.hpp"

namespace tokenrace::core {

/// A stream and a budget of hazard for each uncontrollable transition: the next reaction method (Anderson,
/// 2007). Two runs with one seed then have the same failures, even after their controllers have parted.
class SeparateLuck {
public:
    explicit SeparateLuck(const Net& net);

    void start(MarkingView marking, std::uint64_t seed);
    /// Due after each firing, with the new marking.
    void follow(TransitionId fired, MarkingView marking);

    [[nodiscard]] Stream& stream_of(TransitionId t) { return luck_[t].stream; }
    /// The exponential transition that fires within `wait`, which it shortens to that moment; or
    /// kNoTransition.
    [[nodiscard]] TransitionId interrupt(Time& wait);

private:
    struct Luck {
        Stream stream;
        Tokens degree = 0;
        double left = 0;  // ticks until it fires at that degree, or at degree 1 while it is disabled
    };

    void set_degree(TransitionId t, Tokens degree);

    const Net* net_;
    std::vector<Luck> luck_;  // by transition
    std::vector<TransitionId> running_;
};

}  // namespace tokenrace::core
