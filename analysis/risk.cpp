#include "analysis/risk.hpp"

#include <cmath>

namespace tokenrace::core {

PlanRisk assess_risk(const Net& plant, const Schedule& plan) {
    PlanRisk risk;
    Marking marking = plant.initial_marking();
    Time now = 0;
    double total_hazard = 0;
    double log_product = 0;
    bool all_exponential = true;
    for (const Firing& step : plan) {
        Exposure exposure{step.time - now, plant.hazard(marking)};
        for (const TransitionId t : plant.uncontrollables()) {
            if (!plant.enabled(t, marking)) continue;
            exposure.dangerous = true;
            all_exponential = all_exponential && plant.role(t) == Role::exponential;
        }
        const double hazard = exposure.hazard * static_cast<double>(exposure.wait);
        total_hazard += hazard;
        log_product += std::log1p(hazard);
        risk.belief += exposure.dangerous ? 1 : 0;
        risk.steps.push_back(exposure);
        plant.fire(step.transition, marking);
        now = step.time;
    }
    if (!plan.empty()) risk.belief /= static_cast<double>(plan.size());
    if (has_awaited_steps(plant, plan)) {
        risk.proposition1 = risk.exact = 1;  // the plan itself needs an uncontrollable firing
    } else if (all_exponential) {
        risk.proposition1 = 0 - std::expm1(-log_product);
        risk.exact = 0 - std::expm1(-total_hazard);
    }
    return risk;
}

}  // namespace tokenrace::core
