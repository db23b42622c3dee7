#include "engine/shop/restart_cost.hpp"

#include <cmath>

#include "engine/net/law.hpp"
#include "engine/net/survival.hpp"
#include "engine/shop/description.hpp"

namespace tokenrace::core {
namespace {

/// -log P(nothing fails before `age`).
double hazard_within(const Shop& shop, const ShopOperation& operation, double age) {
    const auto hazard = [&](const Reliability& reliability) {
        if (!reliability.uptime) return 0.0;
        const Timing& uptime = *reliability.uptime;
        if (is_fixed(uptime) || has_fixed_length(uptime)) return age <= mean_of(uptime) ? 0 : HUGE_VAL;
        return cumulative_hazard(uptime, age);
    };
    double sum = hazard(operation.reliability);
    for (const auto [resource, amount] : operation.needs)
        sum += amount * hazard(shop.resources[resource].reliability);
    return sum;
}

}  // namespace

double restart_attempts(const Shop& shop, const ShopOperation& operation, const ShopJob& job) {
    if (interrupted_of(shop, operation) == InterruptedWork::resume) return 1;
    return std::exp(hazard_within(shop, operation, mean_work(operation, job)));
}

double restart_work_factor(const Shop& shop, const ShopOperation& operation, const ShopJob& job) {
    constexpr int kSlices = 64;
    constexpr double kSlightHazard = 0.1;
    if (interrupted_of(shop, operation) == InterruptedWork::resume) return 1;
    const double work = mean_work(operation, job);
    const double hazard = hazard_within(shop, operation, work);
    if (hazard < kSlightHazard) return std::exp(hazard / 2);
    // An attempt lasts the integral of the chance that nothing has failed yet.
    double share = 0;
    for (int slice = 0; slice < kSlices; ++slice)
        share += std::exp(-hazard_within(shop, operation, work * (slice + 0.5) / kSlices)) / kSlices;
    return std::isfinite(hazard) ? share * std::exp(hazard) : HUGE_VAL;
}

}  // namespace tokenrace::core
