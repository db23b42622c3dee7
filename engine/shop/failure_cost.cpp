#include "engine/shop/failure_cost.hpp"

#include <cmath>

#include "engine/net/law.hpp"
#include "engine/shop/description.hpp"
#include "engine/shop/restart_cost.hpp"

namespace tokenrace::core {
namespace {

/// Calls `visit(uptime, repair, how many)` for each kind of thing that can stop `operation`.
template <class Visit>
void for_each_cause(const Shop& shop, const ShopOperation& operation, const Visit& visit) {
    const auto offer = [&](const Reliability& reliability, Tokens amount) {
        if (reliability.uptime && reliability.repair) visit(*reliability.uptime, *reliability.repair, amount);
    };
    offer(operation.reliability, 1);
    for (const auto [resource, amount] : operation.needs) offer(shop.resources[resource].reliability, amount);
}

}  // namespace

double downtime_factor(const Shop& shop, const ShopOperation& operation) {
    double factor = 1;
    for_each_cause(shop, operation, [&](const Timing& uptime, const Timing& repair, Tokens amount) {
        factor *= std::pow(1 + mean_of(repair) / mean_of(uptime), amount);
    });
    return factor;
}

double mean_time_under_failures(const Shop& shop, const ShopOperation& operation, const ShopJob& job) {
    const double work = mean_work(operation, job);
    const double resumed = work * downtime_factor(shop, operation);
    if (interrupted_of(shop, operation) == InterruptedWork::resume) return resumed;
    double exposure = 0;
    bool is_exponential = true;
    for_each_cause(shop, operation, [&](const Timing& uptime, const Timing&, Tokens amount) {
        exposure += amount * work / mean_of(uptime);
        is_exponential = is_exponential && uptime.law == Law::exponential;
    });
    if (!is_exponential) return resumed * restart_work_factor(shop, operation, job);
    return exposure > 0 ? resumed * std::expm1(exposure) / exposure : resumed;
}

}  // namespace tokenrace::core
