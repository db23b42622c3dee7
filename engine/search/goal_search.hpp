// Whether a net's moves can lead from a marking to the goal, within the constraints.
#pragma once

#include <array>
#include <optional>

#include "engine/bounds/state_equation.hpp"
#include "engine/net/dead_transitions.hpp"
#include "engine/search/marking_table.hpp"

namespace tokenrace::core {

enum class Verdict : std::uint8_t { yes, no, unknown };

/// A glance stores a few thousand markings at most; a full search, as many as the limit allows.
enum class Effort : std::uint8_t { glance, full };

/// Follows the state equation's count of firings downhill, and searches best first where that fails. Works
/// on unbounded nets. Every answer depends on its arguments and the limit alone, never on earlier calls.
class GoalSearch {
public:
    /// `net` must have a marking goal, and outlive this.
    GoalSearch(const Net& net, std::size_t max_states);

    [[nodiscard]] Verdict reaches_goal(MarkingView marking, Effort effort);
    /// The moves behind a `yes` at full effort.
    [[nodiscard]] std::vector<TransitionId> way_to_goal(MarkingView marking);
    /// A lower bound on the firings needed. Nothing when that already rules the goal out.
    [[nodiscard]] std::optional<std::int64_t> firings_left(MarkingView marking);

private:
    static constexpr std::int64_t kNotComputed = -2;
    static constexpr std::int64_t kNoWay = -1;

    struct Node {
        std::int64_t firings_left = kNotComputed;
        std::array<std::uint32_t, 2> visit{};  // the last walk of each kind that came here
        std::optional<bool> descends;
        std::array<std::optional<Verdict>, 2> verdict;  // by effort
    };
    struct Visit {
        StateId id;
        std::uint32_t parent;  // index of a visit
        TransitionId move;
    };
    using Way = std::vector<TransitionId>;

    StateId intern(MarkingView marking);
    StateId enter(MarkingView marking);
    /// Appends the successors of `visits[index]` that this walk has not met, until `stop` accepts one.
    template <class Stop>
    bool expand(std::vector<Visit>& visits, std::size_t index, std::size_t kind, Stop stop);
    void start_walk(std::vector<Visit>& visits, StateId from, std::size_t kind);
    static void append_path(const std::vector<Visit>& visits, std::size_t index, Way* way);

    StateId step_down(StateId from, Way* way);
    bool descend(StateId from, Way* way);
    Verdict search(StateId from, std::size_t limit, Way* way);

    const Net* net_;
    std::size_t max_states_;
    DeadTransitions dead_;
    StateEquation equation_;
    MarkingTable<Node> nodes_;
    std::array<std::uint32_t, 2> walks_{};
    Marking marking_;
    std::vector<Visit> nearby_;
};

}  // namespace tokenrace::core
