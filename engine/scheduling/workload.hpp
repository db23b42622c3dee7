// A shop as the planner sees it: every execution laid out as steps, with fixed times in ticks.
#pragma once

#include <algorithm>
#include <limits>

#include "engine/net/flat_lists.hpp"
#include "engine/net/time_scale.hpp"
#include "engine/scheduling/open_hours.hpp"
#include "tokenrace/shop.hpp"

namespace tokenrace::core::scheduling {

using StepId = std::uint32_t;
using WayId = std::uint32_t;
/// The units of all resources are numbered in one row.
using UnitIndex = std::uint32_t;
inline constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();

/// `amount` of the `count` units from `first` on.
struct Demand {
    UnitIndex first = 0;
    std::uint32_t count = 1, amount = 1;
    ShopIndex resource = 0;
};

/// One way to do a step: an operation, and for a small pool with set-ups also the unit.
struct Way {
    Time work = 0;
    Time setup = 0;               ///< Unless a changeover replaces it.
    std::uint32_t calendar = 0;   ///< 0 when its resources are always on.
    UnitIndex only_unit = kNone;  ///< Set when it needs this unit and nothing else.
    std::uint32_t family = 0;
    /// The changeovers into its family, as a range of `Workload::changeovers`.
    std::uint32_t first_changeover = 0, changeover_count = 0;
    std::uint32_t station = 0;    ///< Its first resource; one past the last if it needs none.
    std::vector<Demand> demands;  ///< The first is that on `station`.
    ShopIndex source = 0;         ///< The way of the compiled shop.
};

struct Changeover {
    std::uint32_t from = 0;
    Time time = 0;
};

struct Step {
    Time release = 0;
    /// The one before it, or `Workload::size()` for none. With several, see `Workload::before`.
    StepId sole_before = 0;
    bool is_join = false;
    bool is_under_way = false;     ///< At time 0.
    bool is_waiting = false;       ///< At time 0 its part has begun, and waits in the buffer.
    std::uint32_t first_unit = 0;  ///< Where a list of the units of all steps has its own.
    WayId first_way = 0;
    std::uint32_t way_count = 1;
    ShopIndex job = 0;
    std::uint32_t execution = 0;
};

/// The steps from `first` to before `last`. One for a task has those of all the task's jobs.
struct Execution {
    StepId first = 0, last = 0;
    ShopIndex task = kNoShopIndex;
};

/// A choice that is more than one among single operations. Option `k` has the steps from `bounds[k]` to
/// before `bounds[k + 1]`. An outer choice comes before those inside it.
struct Branching {
    std::vector<StepId> bounds;
    [[nodiscard]] std::uint32_t option_count() const { return static_cast<std::uint32_t>(bounds.size() - 1); }
};

struct Order {
    double release = 0, due = 0;  ///< In ticks. Without a due date, `due` is infinite.
    double weight = 1;
    std::int64_t rounds = 1;  ///< Under its lot size, at least this many executions follow each other.
};

struct Station {
    UnitIndex first_unit = 0;
    std::uint32_t unit_count = 0;
    std::uint32_t places = kNone;  ///< In front of it; kNone for no limit.
    std::uint32_t calendar = 0;
};

struct UnitState {
    Time free = 0;
    std::uint32_t family = kNone;
    StepId last = kNone;
};

/// The repair of a unit that is down at time 0.
struct Repair {
    UnitIndex unit = 0, crew = kNone;
    Time start = 0, end = 0;
};

/// Steps are numbered so that each follows those before it, and those under way at time 0 need no others.
/// An arc between two executions keeps a lot size, and no part moves along it.
struct Workload {
    TimeScale scale;
    Objective objective = Objective::makespan;
    std::vector<Step> steps;
    FlatLists<StepId> before, after;
    std::vector<Way> ways;
    std::vector<Changeover> changeovers;  ///< Each way's are in the order of `from`.
    std::vector<Execution> executions;
    std::vector<Branching> branchings;
    std::vector<Order> orders;  ///< By job.
    FlatLists<StepId> exits;    ///< By job: the steps with which an execution may end.
    std::vector<Station> stations;
    std::vector<UnitState> units;   ///< At time 0, with the repairs counted in.
    std::vector<StepId> under_way;  ///< They stand first in every sequence, in this order.
    std::vector<Repair> repairs;
    std::vector<OpenHours> calendars;
    std::uint32_t unit_slots = 0;  ///< The length of a list of the units of all steps.
    double mean_length = 1;        ///< Of a step, with its set-up. Positive.
    bool can_block = false, has_forks = false, has_setups = false;
    bool joins_hold = false;  ///< A piece that waits for the other branches needs a place too.

    [[nodiscard]] StepId size() const { return static_cast<StepId>(steps.size()); }
    [[nodiscard]] std::span<const Way> ways_of(StepId id) const {
        return {&ways[steps[id].first_way], steps[id].way_count};
    }
    [[nodiscard]] std::span<const Changeover> changeovers_of(const Way& way) const {
        return {changeovers.data() + way.first_changeover, way.changeover_count};
    }

    /// On a unit that last ran `family`.
    [[nodiscard]] Time setup(const Way& way, std::uint32_t family) const {
        if (way.changeover_count == 0 || family == way.family) return family == way.family ? 0 : way.setup;
        const auto table = changeovers_of(way);
        const auto found = std::ranges::lower_bound(table, family, {}, &Changeover::from);
        return found != table.end() && found->from == family ? found->time : way.setup;
    }
};

/// What a search decides. Units of a pool and all times follow from it.
struct Sequence {
    std::vector<StepId> order;           ///< Every step, each after those before it.
    std::vector<WayId> ways;             ///< By step; kNone for one in an option that is not taken.
    std::vector<std::uint32_t> options;  ///< By branching.
};

}  // namespace tokenrace::core::scheduling
