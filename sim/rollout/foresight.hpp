// Simulated futures of a run.
#pragma once

#include "sim/plant.hpp"
#include "sim/rollout/course.hpp"

namespace tokenrace::core {

struct Future {
    bool reached = false;
    bool cut_off = false;
    double duration = 0;  ///< From the present, in the model's time unit.
    std::uint64_t firings = 0;
};

/// Runs a bent base policy on a plant of its own. One per thread.
class Foresight {
public:
    /// A null `base` stands for the race. `net` must outlive this.
    Foresight(const Net& net, Memory memory, std::unique_ptr<Controller> base)
        : net_(&net), plant_(net, memory), policy_(net, std::move(base)) {
        plant_.separate_luck();
    }

    /// Follows `course` from `situation` to the end of the run. Futures with one `seed` have the same luck.
    [[nodiscard]] Future simulate(const Situation& situation, const Course& course, std::uint64_t seed,
                                  std::uint64_t max_firings);

    [[nodiscard]] CoursePolicy& policy() { return policy_; }
    [[nodiscard]] const CoursePolicy& policy() const { return policy_; }

private:
    const Net* net_;
    Plant plant_;
    CoursePolicy policy_;
    Course course_;
};

/// How a base policy fares from the initial marking, over a few dozen runs.
struct Pilot {
    double reached = 0;              ///< Share of the runs.
    double duration = 0;             ///< Mean of those that reached the goal.
    std::uint64_t most_firings = 0;  ///< In one of those.
};

/// An empty `base` stands for the race.
[[nodiscard]] Pilot fly_pilot(const Net& net, const ControllerFactory& base, Memory memory,
                              std::uint64_t seed, std::uint64_t max_firings);

}  // namespace tokenrace::core
