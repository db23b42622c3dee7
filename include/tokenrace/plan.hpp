// Schedules, and their risk.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "tokenrace/model.hpp"
#include "tokenrace/options.hpp"

namespace tokenrace {

enum class Planner { automatic, mpc, dijkstra, astar, beam };

struct PlanOptions {
    Scenario scenario = Scenario::nominal;
    Planner planner = Planner::automatic;
    std::optional<double> time_limit;  ///< Seconds. The best plan so far is then the answer.
    SearchOptions search;
};

struct Step {
    TransitionId transition = 0;
    double time = 0;  ///< From the start.
};

struct Plan {
    /// In order. An uncontrollable transition among them is awaited, and counted at its mean delay.
    std::vector<Step> firings;
    double makespan = 0;
    double lower_bound = 0;  ///< No plan is shorter.
    bool optimal = false;    ///< Proved.
};

/// Throws InputError for a bad model or option, and NoAnswer when no plan is found.
[[nodiscard, gnu::visibility("default")]] Plan plan(const Model& model, const PlanOptions& options = {});

/// How likely an uncontrollable firing is before a plan ends.
struct Risk {
    double belief = 0;  ///< The share of the plan's markings that enable an uncontrollable transition.
    /// Both are empty when the plan enables a transition whose law is not exponential.
    std::optional<double> exact;
    std::optional<double> proposition1;  ///< Of Lefebvre (2017): for exponential waits. Never above `exact`.
};

/// Throws InputError when the steps are out of order or one is not enabled.
[[nodiscard, gnu::visibility("default")]] Risk assess_risk(const Model& model, std::span<const Step> firings);

}  // namespace tokenrace
