// The cells into which states are sorted, and what happens to a particle in each.
#pragma once

#include "sim/rare/particle.hpp"

namespace tokenrace::core {

/// A slice of time, a layer and a level. The layer is the guide's, or for a deadline, counts the seldom
/// events that a history has had, where there are such.
using Cell = std::int32_t;
inline constexpr Cell kHitCell = -1, kMissedCell = -2;

struct CellGrid {
    RareEvent::Kind kind = RareEvent::Kind::reach;
    Time horizon = kNever;  ///< For the long run, the length of the watch that follows the warm-up.
    Time warm_up = 0;       ///< Each run takes from once to twice this.
    SharedGuide guide;      ///< Without one there is a single level.
    int slices = 1;
    int layers = 1;
    std::vector<std::uint8_t> is_seldom;  ///< By source; empty unless layers count them.
    /// The first layer's levels up to this one are the base, where plain runs spend most of their time.
    /// Negative for none.
    int base = -1;

    /// In the long run, the last level is where the condition holds.
    [[nodiscard]] int levels() const {
        return (guide ? guide->levels() : 1) + (kind == RareEvent::Kind::long_run ? 1 : 0);
    }
    /// A stage is a layer and a level.
    [[nodiscard]] int stages() const { return layers * levels(); }
    [[nodiscard]] Cell cells() const { return slices * stages(); }
    [[nodiscard]] bool is_base(Cell cell) const { return cell >= 0 && cell % stages() <= base; }
};

/// Any values leave the estimate unbiased. Empty lists make plain runs.
struct WeightWindows {
    /// By cell: particles are split or thinned until weight times this is near 1. At 0 they are left alone.
    std::vector<double> importance;
    /// By stage and source: the rate at which copies are made in which that event happens; for a branch, the
    /// probability of one. A stage's list may be empty.
    std::vector<std::vector<double>> forcing;
};

}  // namespace tokenrace::core
