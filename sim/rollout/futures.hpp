// Simulated futures of a run.
#pragma once

#include "sim/net/net_run.hpp"
#include "sim/rollout/hold_policy.hpp"

namespace tokenrace::core {

struct Future {
    bool reached = false;
    bool cut_off = false;
    double duration = 0;  ///< From the present, in the model's time unit.
    std::uint64_t firings = 0;
};

/// Runs a bent base policy from a given situation. One per thread.
class FutureSimulator {
public:
    /// A null `base` stands for the race. `net` must outlive this.
    FutureSimulator(const Net& net, Memory memory, std::unique_ptr<Controller> base);

    /// Follows `action` from `situation` to the end of the run. Futures with one `seed` have the same luck.
    [[nodiscard]] Future simulate(const Situation& situation, const Action& action, std::uint64_t seed,
                                  std::uint64_t max_firings);

    [[nodiscard]] HoldPolicy& policy() { return pursuer_->policy; }
    [[nodiscard]] const HoldPolicy& policy() const { return pursuer_->policy; }

private:
    /// The controller of one future.
    struct Pursuer final : Controller {
        Pursuer(const Net& net, std::unique_ptr<Controller> base) : policy(net, std::move(base)) {}
        Decision decide(const Situation& situation, Notes& notes) override;

        HoldPolicy policy;
        Action action;
        std::uint64_t decisions = 0;
        std::uint64_t clocks_seen = 0;
    };

    std::shared_ptr<Pursuer> pursuer_;
    NetRun run_;
};

/// How a base policy fares from the initial marking, over a few dozen runs.
struct Pilot {
    double reached = 0;              ///< Share of the runs.
    double duration = 0;             ///< Mean of those that reached the goal.
    std::uint64_t most_firings = 0;  ///< In one of those.
};

/// An empty `base` stands for the race.
[[nodiscard]] Pilot pilot_runs(const Net& net, const ControllerFactory& base, Memory memory,
                               std::uint64_t seed, std::uint64_t max_firings);

}  // namespace tokenrace::core
