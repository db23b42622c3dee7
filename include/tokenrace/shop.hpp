// A workshop as its engineer describes it, as plain data. docs/shops.md says what it means.
//
// Every time is a number in `Shop::unit`, and an instant counts from `Shop::start`. A length of time that may
// be random is a `Timing`; `fixed_time` makes one that is not.
#pragma once

#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "tokenrace/model.hpp"

namespace tokenrace {

/// A position in one of the lists of a `Shop`.
using ShopIndex = std::uint32_t;
inline constexpr ShopIndex kNoShopIndex = std::numeric_limits<ShopIndex>::max();

/// A date and time on the shop's wall clock, which has no zones and no summer time.
using WallTime = std::chrono::local_seconds;

/// Each value is the unit's length in seconds.
enum class TimeUnit : std::int32_t { second = 1, minute = 60, hour = 3600, day = 86400 };

[[nodiscard]] constexpr Timing fixed_time(double length) {
    return {Law::constant, {length}};
}

[[nodiscard]] constexpr Timing exponential_time(double mean) {
    return {Law::exponential, {1 / mean}};
}

/// What becomes of the work that was done before a failure.
enum class InterruptedWork : std::uint8_t {
    restart,  ///< It is lost, and the same length is worked again.
    resume,
};

struct Reliability {
    std::optional<Timing> uptime;  ///< Without one, nothing fails.
    std::optional<Timing> repair;  ///< Needed with an `uptime`, and by a unit that is down at time 0.

    [[nodiscard]] bool can_fail() const { return uptime.has_value(); }
    friend bool operator==(const Reliability&, const Reliability&) = default;
};

/// Working hours that repeat every week.
struct ShopShift {
    /// From Monday 00:00. `from` lies within the week, and `to` at most a week after it. Spans may overlap.
    struct Span {
        std::chrono::seconds from{}, to{};
        friend bool operator==(const Span&, const Span&) = default;
    };
    std::string name;
    std::vector<Span> spans;
    friend bool operator==(const ShopShift&, const ShopShift&) = default;
};

struct ShopClosure {
    double from = 0;
    double to = 0;  ///< May be infinite.
    friend bool operator==(const ShopClosure&, const ShopClosure&) = default;
};

/// The set-up between two families on a resource. It replaces the operation's own.
struct ShopChangeover {
    std::string from, to;
    Timing time;
    friend bool operator==(const ShopChangeover&, const ShopChangeover&) = default;
};

struct ShopResource {
    /// When a unit's uptime runs: whenever it is on shift, or only in set-up and work.
    enum class Fails : std::uint8_t { always, busy };

    std::string name;
    Tokens count = 1;         ///< 0 for one that is gone.
    Reliability reliability;  ///< Of each unit.
    Fails fails = Fails::always;
    ShopIndex crew = kNoShopIndex;   ///< The resource of which a repair takes one unit.
    ShopIndex shift = kNoShopIndex;  ///< Without one, it works round the clock.
    std::vector<ShopClosure> closed;
    std::optional<Tokens> buffer;  ///< Places in front of it, not counting its units.
    std::vector<ShopChangeover> changeovers;
    Tokens down = 0;     ///< Units whose repair begins at time 0.
    std::string family;  ///< The one for which its units are set up at time 0, if any.
    friend bool operator==(const ShopResource&, const ShopResource&) = default;
};

struct ResourceNeed {
    ShopIndex resource = 0;
    Tokens amount = 1;
    friend bool operator==(const ResourceNeed&, const ResourceNeed&) = default;
};

/// Its work is `duration + per_piece * pieces`. Its name need not be unique.
struct ShopOperation {
    std::string name;
    Timing duration;
    /// Each resource once. The first is the one that is set up, and in front of which the part waits.
    std::vector<ResourceNeed> needs;
    Reliability reliability;  ///< The operation's own interruptions, and the recovery from them.
    std::optional<Timing> per_piece;
    double cv = 0;  ///< If positive, the work is lognormal, with its mean and this coefficient of variation.
    Timing setup;
    std::string family;  ///< If empty, the operation is a family of its own in each job.
    /// Without it, `Shop::interrupted`; without that, `resume` with `per_piece` and else `restart`.
    std::optional<InterruptedWork> interrupted;
    std::string description;  ///< Only shown.
    friend bool operator==(const ShopOperation&, const ShopOperation&) = default;
};

struct Route {
    enum class Kind : std::uint8_t { operation, sequence, choice, parallel };
    Kind kind = Kind::operation;
    ShopIndex operation = 0;
    std::vector<Route> parts;  ///< At least one, unless this is an operation.
    friend bool operator==(const Route&, const Route&) = default;
};

/// An order. It is finished when its last execution is.
struct ShopJob {
    std::string name;
    Route route;
    Tokens executions = 1;           ///< Apart from those for tasks.
    std::optional<Tokens> lot_size;  ///< Most executions under way at once.
    double pieces = 1;               ///< In each execution. They travel together.
    double release = 0;              ///< Negative for one that was released before time 0.
    std::optional<double> due;
    double weight = 1;
    /// Operations that every execution has finished at time 0, in the order in which the route names them.
    /// A choice counts as its first alternative.
    Tokens done = 0;
    /// The next operation of the first execution is under way at time 0, and has this much work left.
    std::optional<double> remaining;
    /// With `remaining`, when the next step is a choice: the operation that was chosen. Default: the first.
    ShopIndex running = kNoShopIndex;
    bool is_endless = false;  ///< There is always another execution, whatever `executions` says.
    /// The gap before each execution, from `release` on. Without it, all are there at `release`.
    std::optional<Timing> arrivals;
    std::string part;  ///< What it makes. Only shown.
    friend bool operator==(const ShopJob&, const ShopJob&) = default;
};

/// `count` executions, each by any of `jobs`.
struct ShopTask {
    std::string name;
    Tokens count = 1;
    std::vector<ShopIndex> jobs;
    friend bool operator==(const ShopTask&, const ShopTask&) = default;
};

/// Declaration order breaks ties. Names are unique among resources, among jobs and among tasks.
struct Shop {
    std::string name;
    /// Without, a part holds its resources until it gets the next, or a place in a `ShopResource::buffer`.
    bool has_buffers = true;
    std::vector<ShopResource> resources;
    std::vector<ShopOperation> operations;
    std::vector<ShopJob> jobs;
    std::vector<ShopTask> tasks;
    std::vector<ShopShift> shifts;
    std::optional<TimeUnit> unit;   ///< Needed by `start` and by shifts.
    std::optional<WallTime> start;  ///< Time 0. Without it, shifts take time 0 for Monday 00:00.
    std::optional<InterruptedWork> interrupted;
    friend bool operator==(const Shop&, const Shop&) = default;
};

/// What a plan or a controller makes least, on average.
enum class Objective : std::uint8_t {
    makespan,   ///< The time at which the last job ends.
    tardiness,  ///< The sum of weight times the time past the due date; then the makespan.
    late,       ///< The summed weight of the late jobs.
    flow,       ///< Finish minus release, averaged over the jobs.
};

}  // namespace tokenrace
