// Plans for a shop with all its features, under any objective. docs/methods.md describes the search.
#pragma once

#include <functional>
#include <limits>

#include "engine/shop/compiled_shop.hpp"

namespace tokenrace::core {

struct ShopPlanOptions {
    Objective objective = Objective::makespan;
    /// Stretches work and set-ups by what failures cost on average. Otherwise each law counts as its mean.
    bool counts_failures = false;
    /// The budget. A unit of it takes about a microsecond. The first plans, by dispatching, are free.
    std::uint64_t work = std::numeric_limits<std::uint64_t>::max();
    /// Wall time. A result that this limit did not stop depends on the shop and the other options alone.
    double seconds = std::numeric_limits<double>::infinity();
    bool parallel = false;   ///< Use every thread of the task arena, for the same result.
    std::uint64_t seed = 0;  ///< Another one gives another search, and often another plan that is as good.
    std::function<void(double done)> on_progress;  ///< From 0 to 1, on the caller's thread.
};

/// One operation on one part. Its times are in the shop's unit.
struct PlannedOperation {
    ShopIndex job = 0;
    ShopIndex task = kNoShopIndex;  ///< The one that the execution serves, if any.
    std::uint32_t execution = 0;    ///< From 0 within the job. Those for tasks come last.
    ShopIndex operation = 0;
    ShopIndex way = 0;             ///< Of the compiled shop.
    std::vector<ShopIndex> units;  ///< Of the compiled shop, in the order of the operation's needs.
    bool is_under_way = false;     ///< At time 0.
    double start = 0;              ///< Of the set-up, if there is one.
    double setup = 0;              ///< Its length, without pauses.
    double work_start = 0;
    double end = 0;
    double leaves = 0;  ///< When it gives its units back: after `end` if the part is blocked.
};

/// The repair of a unit that is down at time 0.
struct PlannedRepair {
    ShopIndex unit = 0;
    ShopIndex crew = kNoShopIndex;  ///< A unit.
    double start = 0, end = 0;
};

struct ShopPlan {
    /// By start. Each comes after those that it waits for, on its route and on its units.
    std::vector<PlannedOperation> operations;
    std::vector<PlannedRepair> repairs;
    double value = 0;        ///< Of the objective.
    double lower_bound = 0;  ///< No plan has less.
    double makespan = 0;
    double makespan_bound = 0;  ///< No plan ends sooner.
    std::uint64_t work = 0;
    enum class Stop : std::uint8_t { proved, stalled, work, time, interrupted } stop = Stop::proved;
};

/// Throws InputError when the shop has no end or is past the limit on size,
/// and NoAnswer when no plan is found. Safe to call from many threads.
[[nodiscard]] ShopPlan plan_shop(const CompiledShop& shop, const ShopPlanOptions& options);

}  // namespace tokenrace::core
