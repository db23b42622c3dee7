#include "engine/shop/description.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cmath>

#include "engine/net/law.hpp"

namespace tokenrace::core {

Objective default_objective(const Shop& shop) {
    const auto is_due = [](const ShopJob& job) { return job.due.has_value(); };
    return std::ranges::any_of(shop.jobs, is_due) ? Objective::tardiness : Objective::makespan;
}

InterruptedWork interrupted_of(const Shop& shop, const ShopOperation& operation) {
    return operation.interrupted.value_or(
        shop.interrupted.value_or(operation.per_piece ? InterruptedWork::resume : InterruptedWork::restart));
}

void set_interrupted(Shop& shop, InterruptedWork interrupted) {
    shop.interrupted = interrupted;
    for (ShopOperation& operation : shop.operations) operation.interrupted.reset();
}

Timing scaled(Timing timing, double factor) {
    auto& [a, b, c] = timing.parameters;
    switch (timing.law) {
        case Law::exponential:
            a /= factor;
            break;
        case Law::lognormal:
            a += std::log(factor);
            break;
        case Law::gamma:
        case Law::weibull:
            b *= factor;
            break;
        case Law::erlang:
            b /= factor;
            break;
        default:
            for (double& length : timing.parameters) length *= factor;
    }
    return timing;
}

double mean_work(const ShopOperation& operation, const ShopJob& job) {
    return mean_of(operation.duration) +
           (operation.per_piece ? mean_of(*operation.per_piece) * job.pieces : 0);
}

bool has_fixed_work(const ShopOperation& operation) {
    return operation.cv == 0 && is_fixed(operation.duration) &&
           is_fixed(operation.per_piece.value_or(Timing{}));
}

bool can_be_interrupted(const Shop& shop, const ShopOperation& operation) {
    return operation.reliability.can_fail() || std::ranges::any_of(operation.needs, [&](ResourceNeed need) {
               return shop.resources[need.resource].reliability.can_fail();
           });
}

std::int64_t operation_count(const Route& route) {
    if (route.kind == Route::Kind::operation) return 1;
    if (route.kind == Route::Kind::choice) return operation_count(route.parts.front());
    std::int64_t count = 0;
    for (const Route& part : route.parts) count += operation_count(part);
    return count;
}

std::string_view unit_symbol(TimeUnit unit) {
    return unit == TimeUnit::second   ? "s"
           : unit == TimeUnit::minute ? "min"
           : unit == TimeUnit::hour   ? "h"
                                      : "d";
}

std::optional<WallTime> wall_time(const Shop& shop, double time) {
    constexpr double kYearOne = -62'135'596'800;  // in seconds from 1970
    constexpr double kYearTenThousand = 253'402'300'800;
    if (!shop.start || !shop.unit) return std::nullopt;
    const double seconds = static_cast<double>(shop.start->time_since_epoch().count()) +
                           std::round(time * static_cast<double>(*shop.unit));
    if (!(seconds >= kYearOne && seconds < kYearTenThousand)) return std::nullopt;
    return WallTime(std::chrono::seconds(static_cast<std::int64_t>(seconds)));
}

double shop_time(const Shop& shop, WallTime wall) {
    assert(shop.start && shop.unit);
    return static_cast<double>((wall - shop.start.value_or(wall)).count()) /
           static_cast<double>(shop.unit.value_or(TimeUnit::second));
}

std::string iso_text(WallTime wall) {
    const auto midnight = std::chrono::floor<std::chrono::days>(wall);
    const std::chrono::year_month_day date(midnight);
    const std::int64_t seconds = (wall - midnight).count();
    return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), seconds / 3600,
                       seconds / 60 % 60, seconds % 60);
}

}  // namespace tokenrace::core
