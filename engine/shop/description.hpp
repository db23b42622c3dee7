// What follows at once from a shop's description: defaults, names, dates and mean work.
#pragma once

#include <array>
#include <string_view>

#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// By `Objective`.
inline constexpr std::array<std::string_view, 4> kObjectiveNames{"makespan", "tardiness", "late", "flow"};

/// Tardiness when a job has a due date, and else the makespan.
[[nodiscard]] Objective default_objective(const Shop& shop);

[[nodiscard]] InterruptedWork interrupted_of(const Shop& shop, const ShopOperation& operation);
[[nodiscard]] constexpr std::string_view interrupted_name(InterruptedWork interrupted) {
    return interrupted == InterruptedWork::restart ? "restart" : "resume";
}
/// Overrides whatever the shop and its operations say.
void set_interrupted(Shop& shop, InterruptedWork interrupted);

[[nodiscard]] inline bool is_fixed(const Timing& timing) {
    return timing.law == Law::delay || timing.law == Law::constant;
}
/// The law of `factor` times the length. `factor` is positive.
[[nodiscard]] Timing scaled(Timing timing, double factor);

/// Without set-up and failures.
[[nodiscard]] double mean_work(const ShopOperation& operation, const ShopJob& job);
[[nodiscard]] bool has_fixed_work(const ShopOperation& operation);
/// Whether it can be interrupted, by a failure of its own or of a resource.
[[nodiscard]] bool can_be_interrupted(const Shop& shop, const ShopOperation& operation);

/// As `ShopJob::done` counts them.
[[nodiscard]] std::int64_t operation_count(const Route& route);

/// Calls `visit(index)` for each operation that `route` names, in order.
template <class Visit>
void for_each_operation(const Route& route, const Visit& visit) {
    if (route.kind == Route::Kind::operation) return void(visit(route.operation));
    for (const Route& part : route.parts) for_each_operation(part, visit);
}

/// "s", "min", "h" or "d".
[[nodiscard]] std::string_view unit_symbol(TimeUnit unit);
/// To the nearest second. Nothing when the shop has no start, or the year would pass 9999.
[[nodiscard]] std::optional<WallTime> wall_time(const Shop& shop, double time);
/// The inverse. The shop must have a unit and a start.
[[nodiscard]] double shop_time(const Shop& shop, WallTime wall);
/// Such as "2027-01-04T06:00:00".
[[nodiscard]] std::string iso_text(WallTime wall);

}  // namespace tokenrace::core
