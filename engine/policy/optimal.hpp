// The policy of least expected duration, as docs/methods.md describes it.
#pragma once

#include <optional>

#include "engine/control/controller.hpp"
#include "engine/support/limits.hpp"
#include "tokenrace/error.hpp"

namespace tokenrace::core {

class GridPolicy;

/// No policy can reach the goal.
class NoChance : public NoAnswer {
public:
    NoChance() : NoAnswer("no policy has any chance to reach the goal") {}
};

struct OptimalOptions {
    Memory memory = Memory::keep;
    std::size_t max_states = kDefaultMaxStates;
    Time step = 0;  ///< Halve the grid until it is this fine. 0: until `tolerance` or `effort` ends it.
    double tolerance = 1e-4;  ///< A relative change in the expected duration that ends the refinement.
    std::size_t effort =
        400'000;  ///< After the first, no refinement starts that is likely to need more states.
    bool prefers_regions = false;  ///< Also where points seem to do.
};

/// Durations are in the model's time unit, and are means over the runs that reach the goal.
struct OptimalPolicy {
    std::shared_ptr<const GridPolicy> grid;
    double expected = 0;  ///< `on_grid`, extrapolated to a step of 0 when there is a `change`.
    double on_grid = 0;
    /// With no grid, proved bounds. On a grid they are widened by an estimate of its error; where there is no
    /// such estimate, they are `floor` and infinity. `upper` is also infinite when `chance_of_leaving` is not
    /// 0.
    double lower = 0;
    double upper = 0;
    double floor = 0;                   ///< No run is shorter.
    double deviation = 0;               ///< Of one run's duration; somewhat too low.
    double goal_probability = 1;        ///< The greatest there is.
    double goal_probability_error = 0;  ///< An estimate of what the grid does to it.
    bool goal_is_certain = false;       ///< In the plant, and not only on the grid.
    double chance_of_leaving = 0;       ///< That a run leaves the solved states.
    Time step = 0;                      ///< 0 when no time was rounded, and the figures are exact.
    bool has_regions = false;
    std::optional<double> change;  ///< In `on_grid`, by the last halving of the step.
    bool refinement_hit_limit = false;
    std::size_t states = 0;
    std::size_t bytes = 0;
};

/// `net` must have a marking goal, and outlive the policy. Throws NoChance, or NoAnswer when
/// the coarsest grid has too many states, and InputError when a law is unknown.
[[nodiscard]] OptimalPolicy solve_optimal(const Net& net, const OptimalOptions& options);

/// Follows `policy` in the plant's region, or at the nearest grid point. Outside the solved states it asks
/// `stand_in`, and counts the answer as a guess.
[[nodiscard]] std::unique_ptr<Controller> make_optimal_controller(const Net& net, const OptimalPolicy& policy,
                                                                  std::unique_ptr<Controller> stand_in);

}  // namespace tokenrace::core
