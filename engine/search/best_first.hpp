#pragma once

#include "engine/search/search_budget.hpp"
#include "engine/search/search_result.hpp"
#include "engine/search/state_archive.hpp"

namespace tokenrace::core {

/// A* in instalments; with Heuristic::none, Dijkstra's algorithm.
class BestFirst {
public:
    /// Stores at most `max_states` states and `max_bytes`.
    BestFirst(const Expander& expander, std::size_t max_states, std::size_t max_bytes);

    /// Expands up to `work` states in search of a plan shorter than `ceiling`, which must never rise.
    [[nodiscard]] SearchResult advance(std::uint64_t work, Time ceiling, const SearchBudget& budget);

    [[nodiscard]] bool is_full() const { return full_; }
    [[nodiscard]] std::size_t states() const { return archive_.size(); }
    [[nodiscard]] std::size_t bytes_used() const {
        return archive_.bytes_used() + open_.size() * sizeof(Open);
    }

private:
    /// Among equal bounds, the state nearest the goal goes first, and then the oldest.
    struct Open {
        Time bound;
        std::uint32_t firings_left;
        StateId id;
        friend auto operator<=>(const Open&, const Open&) = default;
    };

    void consider(const SearchState& state, const StateArchive::Arrival& arrival, Time floor, Time ceiling);

    Expander expander_;
    StateArchive archive_;
    std::vector<Open> open_;  // a heap
    std::size_t max_states_, max_bytes_;
    bool full_ = false;
    Time least_refused_ = kNever;  // the least bound of a state that found no room
};

}  // namespace tokenrace::core
