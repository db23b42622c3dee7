// Lower bounds on the time from a timed state to the goal.
#pragma once

#include <memory>

#include "engine/net/calendar.hpp"

namespace tokenrace::core {

class NetStructure;

enum class Heuristic : std::uint8_t {
    none,  ///< Always 0.
    path,  ///< h1 of Lefebvre and Basile (2021).
    tree,  ///< Their h2.
    load,  ///< Work left on each resource, with heads and tails.
    best,  ///< The largest of them.
};

/// Never exceeds the makespan of a plan of the net's moves. It need not be consistent, so a search must be
/// ready to reach a state again by a shorter way. Holds scratch space: each thread needs its own copy.
class TimeLeft {
public:
    /// For the states that moves can reach from the initial marking. `net` must have a marking goal, and
    /// outlive this.
    explicit TimeLeft(const Net& net, Heuristic heuristic = Heuristic::best);
    /// For the states that moves can reach from the structure's start.
    TimeLeft(std::shared_ptr<const NetStructure> structure, Heuristic heuristic);
    TimeLeft(const TimeLeft& other);
    TimeLeft& operator=(const TimeLeft&) = delete;
    ~TimeLeft();

    /// kNever when the goal is provably out of reach; 0 at the goal.
    [[nodiscard]] Time operator()(const TimedState& state);

    /// After a call: a typical resource's time left, in ticks. No bound, but it tells equal bounds apart.
    [[nodiscard]] double typical() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace tokenrace::core
