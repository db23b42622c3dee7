// Pilot runs, which choose how a rare event is sampled. They have random numbers of their own.
#pragma once

#include "sim/rare/cells.hpp"

namespace tokenrace::core {

/// How an event is to be sampled. It depends on the event and the seed alone, never on threads or time.
struct RareDesign {
    enum class Finding : std::uint8_t {
        impossible,  ///< Proved; see `proof`.
        certain,     ///< Likewise.
        common,      ///< Plain runs suffice.
        rare,
        unseen,  ///< No pilot hit it. Plain runs give an upper bound.
    };
    Finding finding = Finding::rare;
    std::string proof;
    CellGrid grid;
    WeightWindows windows;
    WeightWindows tail_windows;  ///< Spread over every degree of rarity down to the event's.
    double probability = 0;      ///< The pilots' own estimate.
    /// Some round of pilots shows that the probability is at least this, unless it was very lucky.
    double least_probability = 0;
    double relative_variance = 0;  ///< Of one tree.
    double tree_work = 1;          ///< In steps, like the next two.
    double plain_work = 1;
    double pilot_work = 0;
    bool is_warm = true;  ///< False when the plant may not have forgotten its start after the warm-up.

    [[nodiscard]] bool forces_events() const;
    /// For `SplittingTree::limit_work`.
    [[nodiscard]] std::uint64_t work_limit() const;
};

/// Whether plain runs see too few hits to measure it. Throws NoAnswer when runs do not end.
[[nodiscard]] bool is_seldom_hit(const RareEvent& event, std::uint64_t seed);

/// Uses the threads at hand. `precision` is the relative half-width that will be asked for: the more work
/// that takes, the more the pilots may spend. `on_progress` hears the share of their limit that they have
/// used. Throws NoAnswer when runs do not end.
[[nodiscard]] RareDesign design_by_pilots(const RareEvent& event, std::uint64_t seed, double precision,
                                          const std::function<void(double)>& on_progress = {});

}  // namespace tokenrace::core
