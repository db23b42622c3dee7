#pragma once

#include <functional>
#include <map>

#include "engine/search/goal_search.hpp"
#include "engine/search/search_result.hpp"
#include "engine/search/search_space.hpp"

namespace tokenrace::core {

struct CyclicShape {
    /// A way also ends once this many fewer firings are left than at the start. It then counts at its time
    /// plus the bound on the rest.
    std::int64_t window = kNever;
    /// By transition: 1 for a firing that a way should count on as seldom as it can, as it does a draw.
    /// Empty when only time counts.
    std::vector<std::int64_t> chancy;
    GoalSearch* dead_ends = nullptr;  ///< If given, rules out the markings that a glance finds dead.
    std::size_t max_states = 0;
    std::size_t max_bytes = 0;
};

/// Cyclic best-first search. States are grouped by firings left, and each sweep expands the best of every
/// group, so the first sweep is a greedy dive and later ones revise early and late choices alike. It drops
/// only a state that it has reached before at no greater cost, which is sound whatever constants do.
class CyclicSearch {
public:
    /// The best way so far.
    struct Way {
        Schedule firings;
        std::vector<std::int64_t>
            progress;              ///< After each firing: the most by which firings left have fallen.
        std::int64_t chances = 0;  ///< The chancy firings and draws in it.
        bool reaches_goal = false;
    };

    CyclicSearch(const Expander& expander, CyclicShape shape);

    /// Forgets the last search. `start` must not be the goal.
    void restart(const TimedState& start);
    /// Expands up to `work` states in search of a way shorter than `ceiling`, which must never rise.
    /// Returns how many it did.
    std::uint64_t advance(std::uint64_t work, Time ceiling, const std::function<bool()>& must_stop);

    [[nodiscard]] bool has_way() const { return best_ != kNoState; }
    /// Whether the way needs no more chancy firings than the start's bound on them.
    [[nodiscard]] bool is_sparing() const { return has_way() && best_cost_.first <= least_chances_; }
    [[nodiscard]] Way way() const;
    [[nodiscard]] bool is_full() const { return is_full_; }
    /// Every way has been tried, or ruled out by the best.
    [[nodiscard]] bool is_exhausted() const { return groups_.empty() && !is_full_; }

private:
    using Cost = std::pair<std::int64_t, Time>;  // bounds on the chances and on the makespan

    struct Node {
        Firing arrival;
        StateId parent;
        StateId state;
        std::int64_t chances;
        std::int64_t group;
    };
    struct Open {
        std::int64_t chances;
        double rank;
        StateId node;
        Time bound;
        friend auto operator<=>(const Open&, const Open&) = default;
    };
    struct Left {
        std::int64_t firings = -1;  // negative until computed
        std::int64_t chances = 0;
    };

    Left left_at(const SearchState& state);
    bool is_dead(MarkingView marking);
    /// Returns the entry if it was queued.
    std::optional<Open> consider(const SearchState& state, Node node, Time floor);
    /// Returns whether the best successor is one of the same group.
    bool expand(const Open& open);

    Expander expander_;
    CyclicShape shape_;
    std::optional<WorkLeft> chances_left_;
    MarkingTable<Left> left_;

    StateStore states_;
    std::vector<StateId> holders_;  // by state: the node of its best arrival
    std::vector<Node> nodes_;
    std::map<std::int64_t, std::vector<Open>, std::greater<>> groups_;  // heaps, by firings left
    std::int64_t cursor_ = kNever;
    std::size_t turns_ = 0;  // in the cursor's group
    std::int64_t least_chances_ = 0;
    StateId best_ = kNoState;
    Cost best_cost_;
    Time ceiling_ = kNever;
    bool best_is_goal_ = false;
    bool is_full_ = false;

    SearchState state_, next_;
    Packer packer_;
};

}  // namespace tokenrace::core
