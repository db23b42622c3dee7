#include "engine/shop/restart_time.hpp"

#include <algorithm>
#include <cmath>

#include "engine/net/law.hpp"

namespace tokenrace::core {
namespace {

constexpr std::size_t kMostCausesSummed = 12;  // the exact wait has a term for each subset

double mean_square_of(const Timing& timing) {
    const auto [a, b, c] = timing.parameters;
    const double mean = mean_of(timing);
    switch (timing.law) {
        case Law::exponential:
            return 2 * mean * mean;
        case Law::uniform:
            return (a * a + a * b + b * b) / 3;
        case Law::triangular:
            return (a * a + b * b + c * c + a * b + a * c + b * c) / 6;
        case Law::normal:
            return b * b + a * mean;
        case Law::lognormal:
            return mean * mean * std::exp(b * b);
        case Law::gamma:
        case Law::erlang:
            return mean * mean * (1 + 1 / a);
        case Law::weibull:
            return b * b * std::tgamma(1 + 2 / a);
        default:
            return mean * mean;
    }
}

/// Time down for each unit of time up.
double down_odds(const Vulnerability& cause) {
    double odds = 0;
    for (const FailureMode& mode : cause.modes) odds += mode.rate * mean_of(mode.repair);
    return odds;
}

/// The mean rest of the repair under way, if any, in the steady state.
double wait_for_one(const Vulnerability& cause) {
    double total = 0;
    for (const FailureMode& mode : cause.modes) total += mode.rate * mean_square_of(mode.repair) / 2;
    return total / (1 + down_odds(cause));
}

/// Over the subsets of `causes`, each joined to a set with these `odds` and `rates`, that hold a resource:
/// the sum of (product of lambda / mu) / (sum of lambda + mu).
double wait_over_subsets(std::span<const Vulnerability> causes, double odds, double rates,
                         bool has_resource) {
    if (causes.empty()) return has_resource ? odds / rates : 0;
    const Vulnerability& cause = causes.front();
    const double both_rates = cause.modes[0].rate + cause.modes[0].repair.parameters[0];
    return wait_over_subsets(causes.subspan(1), odds, rates, has_resource) +
           wait_over_subsets(causes.subspan(1), odds * down_odds(cause), rates + both_rates,
                             has_resource || cause.is_resource);
}

double mean_operation_duration(const Shop& shop, const ShopOperation& operation) {
    std::vector<Vulnerability> causes;
    const auto add = [&](const Reliability& reliability, Tokens amount) {
        if (!reliability.uptime || !reliability.repair) return;
        const FailureMode mode{reliability.uptime->parameters[0], *reliability.repair};
        causes.insert(causes.end(), amount, Vulnerability{{mode}, true});
    };
    for (const ResourceNeed& need : operation.needs)
        add(shop.resources[need.resource].reliability, need.amount);
    const double wait = first_wait(causes).mean;  // nothing is interrupted before it starts
    add(operation.reliability, 1);
    return wait + restart_time(operation.duration, causes).value_or(0);
}

double mean_route_duration(const Shop& shop, const Route& route) {
    if (route.kind == Route::Kind::operation)
        return mean_operation_duration(shop, shop.operations[route.operation]);
    double total = route.kind == Route::Kind::choice ? HUGE_VAL : 0;
    for (const Route& part : route.parts) {
        const double mean = mean_route_duration(shop, part);
        if (route.kind == Route::Kind::sequence) total += mean;
        if (route.kind == Route::Kind::choice) total = std::min(total, mean);
        if (route.kind == Route::Kind::parallel) total = std::max(total, mean);
    }
    return total;
}

}  // namespace

std::optional<double> restart_time(const Timing& work, std::span<const Vulnerability> causes) {
    double hazard = 0;
    double stretch = 1;  // time for each unit of time in which all is up
    for (const Vulnerability& cause : causes) {
        for (const FailureMode& mode : cause.modes) hazard += mode.rate;
        stretch *= 1 + down_odds(cause);
    }
    const double length = mean_of(work);
    if (length == 0) return 0;
    if (work.law == Law::exponential) return length * stretch;
    if (work.law != Law::delay && work.law != Law::constant) return std::nullopt;
    const double exposure = hazard * length;
    return length * stretch * (exposure > 0 ? std::expm1(exposure) / exposure : 1);
}

FirstWait first_wait(std::span<const Vulnerability> causes) {
    double worst = 0;
    for (const Vulnerability& cause : causes) {
        if (cause.is_resource) worst = std::max(worst, wait_for_one(cause));
    }
    if (causes.size() == 1 || worst == 0) return {worst};
    const auto has_two_states = [](const Vulnerability& cause) {
        return cause.modes.size() == 1 && cause.modes[0].repair.law == Law::exponential;
    };
    if (causes.size() > kMostCausesSummed || !std::ranges::all_of(causes, has_two_states))
        return {worst, false};
    return {wait_over_subsets(causes, 1, 0, false)};
}

double mean_job_duration(const Shop& shop, const ShopJob& job) {
    return mean_route_duration(shop, job.route);
}

}  // namespace tokenrace::core
