// How likely a plan is to be disturbed: Section 2.4 of Lefebvre (2017).
#pragma once

#include <optional>

#include "engine/net/plan.hpp"

namespace tokenrace::core {

/// The wait before one firing of a plan, and what threatens it.
struct Exposure {
    Time wait = 0;
    double hazard = 0;       ///< Per tick, summed over the exponential transitions.
    bool dangerous = false;  ///< The marking enables an uncontrollable transition.
};

struct PlanRisk {
    double belief = 0;  ///< RB: the share of dangerous markings.
    /// Both are missing when the plan enables a random transition whose law is not exponential.
    std::optional<double> proposition1, exact;
    std::vector<Exposure> steps;
};

/// O(plan length times uncontrollable transitions). `proposition1` never exceeds `exact`.
[[nodiscard]] PlanRisk assess_risk(const Net& plant, const Schedule& plan);

/// Whether a clock of a bounded law must run out during `plan`, which has no awaited step.
[[nodiscard]] bool is_sure_to_be_disturbed(const Net& plant, const Schedule& plan);

}  // namespace tokenrace::core
