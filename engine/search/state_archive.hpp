#pragma once

#include "engine/search/search_space.hpp"
#include "engine/search/state_store.hpp"

namespace tokenrace::core {

/// The packed states that a search has kept, with the way to each.
///
/// A state dominates another of the same marking and awaited count when it was reached no later, each of
/// its clocks runs out no later, and it has no other sleepers. Every plan from the other then works from it.
/// Where the space foresees constants, the clocks must be equal too.
class StateArchive {
public:
    struct Arrival {
        Time time = 0;
        StateId parent = kNoState;
        TransitionId move = kNoTransition;
    };

    explicit StateArchive(const SearchSpace& space) : space_(&space) {}

    [[nodiscard]] bool dominates(const SearchState& state, Time time);
    /// Adds a state that `dominates` has just passed, and retires those that it dominates.
    StateId add(const SearchState& state, const Arrival& arrival);

    /// May be called from several threads at once.
    void load(StateId id, SearchState& state) const;
    [[nodiscard]] Time time(StateId id) const { return nodes_[id].arrival.time; }
    [[nodiscard]] bool is_retired(StateId id) const { return nodes_[id].retired; }
    [[nodiscard]] Schedule plan_through(Arrival last) const;

    [[nodiscard]] std::size_t size() const { return nodes_.size(); }
    [[nodiscard]] std::size_t bytes_used() const;

private:
    struct Node {
        Arrival arrival;
        StateId marking;
        StateId next;         // with the same marking
        std::uint32_t bytes;  // where its clocks and sleepers start
        bool retired = false;
    };

    /// Only states with equal keys are compared.
    [[nodiscard]] ByteView key_of(const SearchState& state);
    void load_calendar(const Node& node, SearchState& state) const;

    const SearchSpace* space_;
    StateStore markings_;
    std::vector<StateId> first_;  // by marking
    std::vector<Node> nodes_;
    std::vector<std::uint8_t> bytes_;
    Packer packer_;
    SearchState rival_;
    StateId tested_marking_ = kNoState;  // from the last `dominates`
    std::vector<StateId> outdone_;       // likewise
};

}  // namespace tokenrace::core
