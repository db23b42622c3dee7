// The decision process of a net: its timed states, with clocks on a grid, built as far as it is asked for.
#pragma once

#include "engine/bounds/time_left.hpp"
#include "engine/policy/decision_graph.hpp"
#include "engine/policy/time_grid.hpp"
#include "engine/search/prospects.hpp"

namespace tokenrace::core {

/// An enabled move, or kNoTransition for waiting.
struct Option {
    TransitionId transition = kNoTransition;
    Time wait = kNever;
    std::uint32_t slot = 0;  ///< Its place in declaration order, which the passing of time leaves alone.
};

/// The edges of a state's choice, in order: the moves, soonest first, then waiting if anything can happen.
void list_options(const Net& net, const TimedState& state, std::vector<Option>& options);

/// An option holds until something fires. On points, an uncontrollable firing between two of them is put at
/// one or the other, with the odds that keep its mean time. On regions it is put in the middle of its gap.
/// Where the next state does not depend on that time, as under `restart` memory, the whole wait is one exact
/// step.
class TimedProcess {
public:
    /// `step` must divide every fixed delay. `net` must outlive this.
    TimedProcess(const Net& net, Memory memory, Time step, GridKind kind);
    TimedProcess(const TimedProcess&) = delete;
    TimedProcess& operator=(const TimedProcess&) = delete;

    /// The node of the initial state. `floor` must hold whatever the plant does.
    [[nodiscard]] NodeId start(TimeLeft& floor);
    /// Gives an open node its edges.
    void expand(NodeId node, TimeLeft& floor);
    /// The node at which the controller is asked in `state`; kNoNode when it was never met.
    [[nodiscard]] NodeId find(const AgedState& state, Packer& packer) const;
    /// Whether the chance of the goal, as `reach` gives it, is 1 unless the marking is dead, and no random
    /// firing leads into a dead marking. Timing then has no say in whether the goal is reached.
    [[nodiscard]] bool is_harmless(const std::function<double(NodeId)>& reach);

    [[nodiscard]] const DecisionGraph& graph() const { return graph_; }
    [[nodiscard]] const StateStore& states() const { return states_; }
    [[nodiscard]] const TimeGrid& grid() const { return grid_; }
    /// Whether any time has been rounded to the grid.
    [[nodiscard]] bool has_rounded() const { return has_rounded_; }
    [[nodiscard]] std::size_t bytes_used() const;

    /// An expansion that would store more throws StateLimit, and leaves this unusable.
    std::size_t max_states = std::numeric_limits<std::size_t>::max();
    struct StateLimit {};

private:
    static constexpr std::uint32_t kNoSlots = std::numeric_limits<std::uint32_t>::max();

    /// The nodes of one state, each made when it is first needed.
    struct Nodes {
        NodeId decision = kNoNode;
        NodeId interruption = kNoNode;        // what fires before the next grid point, or the end of the wait
        std::uint32_t first_slot = kNoSlots;  // in `commitments_`, one for each option
        bool is_gridded = false;
        double survival = 1;  // of one gap
    };
    /// A transition or a drawn clock that may fire, with its probability at each end of a gap.
    struct Threat {
        TransitionId transition;
        std::size_t rank;
        const ClockAge* clock;  // null for an exponential transition
        double hazard = 0;
        double early = 0;
        double late = 0;
    };

    StateId intern(const AgedState& state);
    NodeId decision_node(AgedState& state);
    NodeId after_firing(const AgedState& state, TransitionId t, Time wait, std::size_t rank = 0);
    [[nodiscard]] bool is_fatal(TransitionId t);
    void draw_due_clock(NodeId node, const AgedState& state);
    NodeId& commitment(StateId id, const Option& option);
    NodeId commit(StateId id, const AgedState& state, const Option& option);
    void assess_threats(StateId id, const AgedState& state);
    [[nodiscard]] Edge firing_within(const AgedState& state, const Threat& threat, TimeGrid::Gap gap,
                                     double total);
    [[nodiscard]] bool depends_on_time(const AgedState& state, const Threat& threat);
    [[nodiscard]] double share_out_gap(const AgedState& state, Time length);
    [[nodiscard]] Verdict reaches_goal(StateId id);

    const Net* net_;
    AgedCalendar calendar_;
    TimeGrid grid_;
    Prospects prospects_;
    bool has_ends_;
    TimeLeft* floor_ = nullptr;  // of the call in progress
    DecisionGraph graph_;
    StateStore states_;
    std::vector<Nodes> nodes_;            // by state
    std::vector<StateId> state_of_node_;  // for the nodes that are or were open
    std::vector<NodeId> commitments_;
    bool has_rounded_ = false;

    Packer packer_;
    AgedState present_, waiting_, next_, other_;
    std::vector<Option> options_;
    std::vector<Threat> threats_;
    std::vector<Edge> choices_, chances_;
};

}  // namespace tokenrace::core
