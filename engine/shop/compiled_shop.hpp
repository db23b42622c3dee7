// A shop in the form that runs and planners read: flat lists of steps and ways, with times in ticks.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "engine/net/flat_lists.hpp"
#include "engine/shop/work_calendar.hpp"
#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// More than any count of parts or executions.
inline constexpr std::int64_t kUnlimited = std::int64_t{1} << 60;

inline constexpr std::size_t kMaxShopOperations = 1'000'000;  ///< Over all routes.
inline constexpr std::size_t kMaxShopUnits = 1'000'000;

/// What is left to do at time 0. Resources, operations and jobs have their numbers in the `Shop`.
/// Immutable, so threads share one.
class CompiledShop {
public:
    /// A point of a route at which a part can be.
    struct Step {
        enum class Kind : std::uint8_t {
            work,  ///< It waits until one of the step's ways starts.
            fork,  ///< It becomes a piece at each of the step's branches at once.
            meet,  ///< A piece waits until every branch of `join` has one.
            end,
        };
        Kind kind = Kind::work;
        bool needs_place = false;  ///< Every way has a finite buffer, so a part may be blocked here.
        ShopIndex job = 0;
        ShopIndex join = kNoShopIndex;  ///< Of a fork or a meet.
        ShopIndex way = kNoShopIndex;   ///< The first.
        /// The least mean work, and the operations, from here to the end. Branches add up.
        Time work_left = 0;
        std::uint32_t operations_left = 0;
    };

    /// One way to leave a step: an operation at one place of one job's route. Ways are numbered by job, and
    /// within it as the route names them, so each comes after those that lead to it.
    struct Way {
        ShopIndex job = 0;
        ShopIndex step = 0;
        ShopIndex next = 0;   ///< The step that follows.
        ShopIndex queue = 0;  ///< Its first resource; `no_resource()` if it needs none.
        Time work = 0;        ///< The mean.
        bool is_fixed = true;
        bool resumes = false;
        bool can_stop = false;  ///< It has interruptions of its own.
        /// kNoShopIndex where a job or an alternative opens with a fork. Such a way only leads to that fork.
        ShopIndex operation = kNoShopIndex;
        ShopIndex family = kNoShopIndex;
        ShopIndex calendar = 0;  ///< On when all its resources are.
    };

    struct Join {
        ShopIndex first_meet = 0;  ///< The meets of its branches are successive steps.
        ShopIndex branches = 0;
        ShopIndex next = 0;
        bool lets_go = true;  ///< A piece that waits here holds nothing.
    };

    struct Resource {
        ShopIndex first_unit = 0;
        ShopIndex units = 0;  ///< Its count, or as many of them as can ever be used.
        ShopIndex calendar = 0;
        ShopIndex family = kNoShopIndex;  ///< Of its units at time 0.
        std::int64_t places = kUnlimited;
        bool has_setups = false;
        bool is_crew = false;
    };

    struct Job {
        ShopIndex first_step = kNoShopIndex;  ///< A work step; none when nothing is left to make.
        ShopIndex first_way = 0;
        ShopIndex end_way = 0;
        ShopIndex running = kNoShopIndex;  ///< The way that is under way at time 0, with `remaining` left.
        Time remaining = 0;
        std::int64_t executions = 0;  ///< Apart from tasks. kUnlimited if it is endless.
        std::int64_t lot_size = kUnlimited;
        Time release = 0;  ///< May be negative, as may `due`.
        Time due = kNever;
        double weight = 1;
        bool has_begun = false;  ///< Then it does not wait for its release.
    };

    /// `shop` has passed `check_shop`. An alternative that can never end is left out, with a warning. Throws
    /// NoAnswer, naming the work, when an order can never be made, and InputError past a limit.
    /// Without `with_failures`, work is not judged by how often it would restart.
    explicit CompiledShop(std::shared_ptr<const Shop> described, bool with_failures = true);

    [[nodiscard]] const Shop& shop() const { return *shop_; }
    /// The queue of the ways that need no resource. It comes after those of the resources.
    [[nodiscard]] ShopIndex no_resource() const { return static_cast<ShopIndex>(resources.size()); }
    [[nodiscard]] std::span<const ResourceNeed> needs(ShopIndex way) const;
    /// What a unit of the way's first resource needs first when it last ran `family`; null for nothing.
    [[nodiscard]] const Timing* setup(ShopIndex way, ShopIndex family) const;
    [[nodiscard]] Time mean_setup(ShopIndex way, ShopIndex family) const;
    /// The operation's name, or "fork".
    [[nodiscard]] std::string_view operation_name(ShopIndex way) const;
    /// "JOB.OPERATION", with "~2" for the job's second way of that name, and so on.
    [[nodiscard]] std::string way_name(ShopIndex way) const;
    /// "mill", or "mill#2" where there are several.
    [[nodiscard]] std::string unit_name(ShopIndex unit) const;
    /// The nearest tick, of either sign.
    [[nodiscard]] Time ticks(double units) const {
        return units < 0 ? -scale.ticks(-units) : scale.ticks(units);
    }

    TimeScale scale;
    std::vector<Step> steps;
    std::vector<Way> ways;
    std::vector<Join> joins;
    std::vector<Resource> resources;
    std::vector<Job> jobs;
    std::vector<Route> routes;  ///< By job that has a `first_step`: the route that its ways stand for.
    std::vector<WorkCalendar> calendars;  ///< The first is always on.
    std::vector<ShopIndex> resource_of;   ///< By unit.
    FlatLists<ShopIndex> exits;           ///< By step: the ways of a work step, or the branches of a fork.
    FlatLists<ShopIndex> queues;          ///< By resource, then `no_resource()`: its ways, ascending.
    FlatLists<ShopIndex> tasks_of;        ///< By job.
    std::vector<std::string> warnings;

private:
    friend class ShopCompiler;
    struct Changeover {
        ShopIndex from, to;
        const Timing* time;
    };

    std::shared_ptr<const Shop> shop_;
    FlatLists<Changeover> changeovers_;  // by resource, ascending
};

}  // namespace tokenrace::core
