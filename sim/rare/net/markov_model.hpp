// Importance from a small exact solution.
#pragma once

#include "engine/markov/sparse_rows.hpp"
#include "engine/search/state_store.hpp"
#include "sim/rare/net/net_particle.hpp"

namespace tokenrace::core {

/// The markings nearest to the start, as a Markov chain in which every wait is exponential with its own mean.
/// Its steps cover those of a run under any timing and any controller, so what it cannot reach, no run can.
class MarkovModel {
public:
    MarkovModel(const WatchedNet& watched, std::size_t max_states);

    /// Whether it holds every marking that a run can come to before its verdict.
    [[nodiscard]] bool is_complete() const { return is_complete_; }
    [[nodiscard]] bool has_hit() const { return !hits_.empty(); }
    [[nodiscard]] std::size_t size() const { return store_.size(); }

    /// The levels follow the logarithm of the chance of a hit soon. Null without a hit. `horizon` is in the
    /// model's unit, and infinite for none; `recurs` says that a run has many tries.
    [[nodiscard]] SharedGuide guide_to_hit(double horizon, bool recurs) const;
    /// The same for the markings from which no hit is possible. Null if there are none, or they are not
    /// known.
    [[nodiscard]] SharedGuide guide_to_dead_end(double horizon) const;

private:
    void expand(const WatchedNet& watched, std::span<const TransitionId> firing, const Marking& marking);
    /// The markings that lead to `seeds`, nearest first, and the steps from the farthest.
    [[nodiscard]] std::pair<std::vector<Row>, int> leading_to(const std::vector<Row>& seeds) const;
    [[nodiscard]] SharedGuide guide_to(const std::vector<Row>& seeds, double horizon, bool recurs,
                                       bool may_prune) const;

    PlaceId places_;
    std::vector<PlaceId> counters_, kept_;  // the first are held at 0
    StateStore store_;
    Packer packer_;
    SparseRows rates_;  // of the markings that were expanded; for a unit of time, or weights
    std::vector<std::uint8_t> is_vanishing_;
    std::vector<Row> hits_;
    bool is_complete_ = false;
};

}  // namespace tokenrace::core
