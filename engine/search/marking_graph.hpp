// The reachability graph. It stores markings only: edges are found again by firing.
#pragma once

#include <optional>

#include "engine/search/state_store.hpp"

namespace tokenrace::core {

class MarkingGraph {
public:
    enum class Extent : std::uint8_t { complete, unbounded, past_limit };

    struct Classes {
        std::uint64_t legal = 0;  ///< The dangerous ones among them.
        std::uint64_t dangerous = 0;
        std::uint64_t forbidden = 0;
        bool start_is_legal = false;
    };

    /// Explores breadth first with `transitions`, whatever the goal and the constraints. `net` must outlive
    /// it.
    MarkingGraph(const Net& net, std::span<const TransitionId> transitions, std::size_t max_states);

    [[nodiscard]] Extent extent() const { return extent_; }
    [[nodiscard]] std::uint64_t markings() const { return store_.size(); }
    [[nodiscard]] std::uint64_t edges() const { return edges_; }
    [[nodiscard]] std::uint64_t deadlocks() const { return deadlocks_; }
    [[nodiscard]] std::size_t bytes_used() const {
        return store_.bytes_used() + parents_.size() * sizeof(StateId);
    }

    /// When unbounded, a place that grows without end. Past the limit, the one that had grown the most.
    [[nodiscard]] std::optional<PlaceId> growing_place() const { return growing_; }
    /// When unbounded, firings that can be repeated for ever and add to that place.
    [[nodiscard]] const std::vector<TransitionId>& pump() const { return pump_; }
    /// A shortest way into a deadlock that is not a goal marking; nothing when none was met.
    [[nodiscard]] std::optional<std::vector<TransitionId>> way_into_deadlock() const;

    /// The graph must be complete.
    [[nodiscard]] Classes classify() const;

private:
    struct Edge {
        StateId from, to;
    };

    void explore(std::size_t max_states);
    void look_for_pump(StateId id, MarkingView marking);
    /// From `ancestor` to `id`, along the tree of first discoveries.
    [[nodiscard]] std::vector<TransitionId> path(StateId ancestor, StateId id) const;
    /// The edges of the moves, sorted by the marking that they lead to.
    [[nodiscard]] std::vector<Edge> moves_by_target() const;
    void load(StateId id, Marking& marking) const {
        Unpacker(store_[id]).marking(net_->place_count(), marking);
    }

    const Net* net_;
    std::vector<TransitionId> transitions_;
    StateStore store_;
    std::vector<StateId> parents_;
    Extent extent_ = Extent::complete;
    std::uint64_t edges_ = 0;
    std::uint64_t deadlocks_ = 0;
    std::uint64_t ancestors_compared_ = 0;
    StateId first_deadlock_ = kNoState;
    std::optional<PlaceId> growing_;
    std::vector<TransitionId> pump_;
};

}  // namespace tokenrace::core
