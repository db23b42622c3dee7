// The engine's searches, under a question's options.
#pragma once

#include "engine/control/mpc.hpp"
#include "engine/policy/risk_front.hpp"
#include "io/plant/problem.hpp"

namespace tokenrace::core {

/// The horizon is on the time scale of `net`.
[[nodiscard]] MpcOptions mpc_options(const Net& net, const Problem& problem, const SearchOptions& search);

/// In seconds. With a budget of work and no time limit given, the result must not depend on the clock.
[[nodiscard]] std::optional<double> time_limit_of(const PlanOptions& options);

/// Plans on `net` with the planner that `options` name, in `time_share` of their time limit.
[[nodiscard]] PlanResult run_planner(const Net& net, const Problem& problem, const PlanOptions& options,
                                     double time_share = 1);

/// `plan`, which was made for `from`, on the delays of `to`. Nothing when a constant then gets in its way.
[[nodiscard]] std::optional<Schedule> plan_on_other_delays(const Schedule& plan, const Net& from,
                                                           const Net& to);

/// What `shorter`, a result of `find_awaiting_plan`, gains over `rival`.
[[nodiscard]] std::optional<Awaiting> awaiting_of(const Net& net, const PlanResult& shorter,
                                                  const Schedule& rival);

struct FrontSearch {
    RiskFront front;
    PlanResult shortest;  ///< The front's first plan, or the reason why there is none.
};

/// The plans within `max_risk`: all that are not beaten under `pareto`, and otherwise the shortest.
[[nodiscard]] FrontSearch search_risk_front(const Problem& problem, const PlanOptions& options,
                                            std::optional<double> seconds);

}  // namespace tokenrace::core
