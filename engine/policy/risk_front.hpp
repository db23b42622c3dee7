// Plans that trade makespan against the risk of a deviation.
#pragma once

#include "engine/net/plan.hpp"
#include "engine/support/limits.hpp"

namespace tokenrace::core {

/// A plan's exposure is -log P(no random transition fires before it ends). For exponential laws that
/// is the sum of hazard times wait. It is infinite when the plan enables a transition of unknown law.
struct ExposedPlan {
    Schedule plan;
    double exposure = 0;
};

[[nodiscard]] double risk_of_exposure(double exposure);
[[nodiscard]] double exposure_of_risk(double risk);
/// `plan` must have no awaited step, and no constant may preempt it.
[[nodiscard]] double exposure_of_plan(const Net& plant, const Schedule& plan);

struct FrontOptions {
    double max_exposure = std::numeric_limits<double>::infinity();
    bool shortest_only = false;  ///< Stop at the first point of the front.
    std::size_t max_states = kDefaultMaxStates;
    std::uint64_t max_expanded = std::numeric_limits<std::uint64_t>::max();
    double seconds = std::numeric_limits<double>::infinity();
};

struct RiskFront {
    /// By rising makespan and falling exposure. No plan is both as short and less exposed than one of the
    /// first `proved`. The others are the best that quick searches found after a limit was hit.
    std::vector<ExposedPlan> plans;
    std::size_t proved = 0;
    Time lower_bound = 0;  ///< On the makespan of a plan within `max_exposure`; kNever when there is none.
    std::uint64_t expanded = 0;
    bool timed_out = false;
    std::string limit;  ///< The option that ended the search early, such as "--max-states"; else empty.
};

/// Searches the timed graph of `net`, which must have a marking goal, with a set of labels at each state.
[[nodiscard]] RiskFront find_risk_front(const Net& net, const FrontOptions& options);

}  // namespace tokenrace::core
