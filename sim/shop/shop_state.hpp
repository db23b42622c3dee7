// Everything that changes in a run of a shop. Policies and observers read it; only `ShopRun` writes it.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "sim/shop/fixed_timers.hpp"
#include "tokenrace/outcome.hpp"
#include "tokenrace/shop.hpp"

namespace tokenrace::core {

/// A length of time that can pause. A policy may read its age, and nothing else.
struct Countdown {
    Time due = kNever;  ///< kNever while it is paused.
    Time left = 0;      ///< While it is paused.
    Time length = 0;

    [[nodiscard]] bool is_running() const { return due != kNever; }
    [[nodiscard]] Time age(Time now) const { return length - (is_running() ? due - now : left); }

    void start(Time whole, Time now) {
        due = now + whole;
        length = whole;
    }
    /// Paused at age 0.
    void wind(Time whole) { *this = {kNever, whole, whole}; }
    /// One that is due now is not paused: what ends at an instant comes before what would stop it.
    void run_if(bool runs, Time now) {
        if (runs == is_running() || due == now) return;
        if (!runs) left = due - now;
        due = runs ? now + left : kNever;
    }
    /// Keeps the age.
    void stretch_to(Time whole) {
        (is_running() ? due : left) += whole - length;
        length = whole;
    }
};

/// What a unit's time goes on. Off shift comes before all else, and then down.
enum class UnitUse : std::uint8_t {
    idle,
    work,  ///< For a crew, repairs too.
    setup,
    lost,     ///< Never a unit's present use: work becomes this when it must start over.
    blocked,  ///< Held by a finished part.
    stopped,  ///< Held by an operation that something else has stopped.
    down,
    off_shift,
};
inline constexpr std::size_t kUnitUses = 8;

struct ShopUnit {
    Countdown clock;  ///< Of its uptime or, while it is down, of its repair.
    Time since = 0;   ///< When its use last changed.
    std::uint64_t luck = 0;
    ShopIndex part = kNoShopIndex;       ///< The one that holds it.
    ShopIndex next_held = kNoShopIndex;  ///< That part's next unit.
    ShopIndex family = kNoShopIndex;
    ShopIndex partner = kNoShopIndex;      ///< In a repair by a crew, each of the two units names the other.
    ShopIndex next_broken = kNoShopIndex;  ///< In the queue for its crew.
    UnitUse use = UnitUse::idle;
    bool is_down = false;
    std::array<Time, kUnitUses> spent{};  ///< Up to `since`.

    [[nodiscard]] Time time_in(UnitUse wanted, Time now) const {
        return spent[static_cast<std::size_t>(wanted)] + (wanted == use ? now - since : 0);
    }
    void turn_to(UnitUse next, Time now) {
        spent[static_cast<std::size_t>(use)] += now - since;
        since = now;
        use = next;
    }
};

/// An execution of a job or, between a fork and its join, a piece of one.
struct ShopPart {
    enum class Phase : std::uint8_t {
        gone,     ///< The entry is free.
        unbegun,  ///< It stands for the job's next execution.
        waiting,
        setup,
        work,
    };

    Countdown clock;                      ///< Of its set-up or work.
    Time since = 0;                       ///< When it began to wait or, if it is under way, when it started.
    Time longest = 0;                     ///< The oldest attempt at this work that was lost.
    ShopIndex step = kNoShopIndex;        ///< Where it waits, or the one that it started from.
    ShopIndex way = kNoShopIndex;         ///< The one under way, or the last.
    ShopIndex next = kNoShopIndex;        ///< In the list that it is in.
    ShopIndex first_unit = kNoShopIndex;  ///< Of those that it holds. Under way, it is the one set up.
    ShopIndex place = kNoShopIndex;       ///< The resource in whose finite buffer it has a place.
    Phase phase = Phase::gone;
    bool is_blocked = false;                 ///< It waits for a place.
    bool has_worked = false;                 ///< Until then it needs no place.
    bool has_given_work = false;             ///< Its clock holds the job's `remaining`.
    bool is_interrupted = false;             ///< By the operation's own interruption.
    ShopIndex family_before = kNoShopIndex;  ///< That of the unit, before the set-up.
    Time entered = 0;                        ///< When its flow time began.
    std::int64_t execution = 0;              ///< Counts within the job, in the order of beginning.
    Countdown own;                           ///< Of the operation's own uptime or recovery.
    std::uint64_t own_luck = 0;

    [[nodiscard]] bool is_under_way() const { return phase >= Phase::setup; }
};

/// Parts or units in the order of their coming.
struct ShopList {
    ShopIndex first = kNoShopIndex;
    ShopIndex last = kNoShopIndex;
};

struct ShopQueue {
    std::uint32_t ways = 0;     ///< Those of its ways at whose step a part waits.
    std::uint32_t idle = 0;     ///< Units. Kept for pools only; `ShopRun::idle_units` serves for all.
    std::uint32_t blocked = 0;  ///< Units.
    ShopList broken;            ///< Of a crew: the units that wait for it.
    std::int64_t places = 0;    ///< Free in its buffer.
    Time alarm = 0;             ///< When its policy wants to be asked again.
};

/// An execution enters when it is released or arrives; one of a task or of an endless supply, when it begins.
struct ShopJobState {
    std::int64_t supply = 0;  ///< Its own executions that have not begun or, with arrivals, not arrived.
    std::int64_t begun = 0;
    std::int64_t finished = 0;
    std::int64_t inside = 0;  ///< Entered and not finished.
    Time finish = 0;          ///< Of the last that finished.
    Time counted_to = 0;
    double flow = 0;  ///< The flow times of those that finished, in ticks.
    double area = 0;  ///< The integral of `inside` up to `counted_to`.
    ShopIndex part =
        kNoShopIndex;  ///< The newest. It is the only one of a job with one execution and no fork.
    bool is_released = false;
    bool is_offered = false;  ///< `part` is unbegun, and waits at the first step.

    [[nodiscard]] double area_until(Time now) const {
        return area + static_cast<double>(inside) * static_cast<double>(now - counted_to);
    }
    void count_inside(std::int64_t change, Time now) {
        area = area_until(now);
        counted_to = now;
        inside += change;
    }
};

struct ShopArrivals {
    Countdown gap;
    std::uint64_t luck = 0;
    ShopList backlog;  ///< Parts that have arrived, behind the one that is offered.
};

/// An event that belongs to no unit and no calendar.
struct LooseEvent {
    enum class Kind : std::uint8_t { part, arrival, alarm };
    Time due = 0;
    Kind kind = Kind::part;
    ShopIndex index = 0;
    friend auto operator<=>(const LooseEvent&, const LooseEvent&) = default;
};

struct ShopState {
    Time now = 0;
    std::optional<Outcome> outcome;
    std::uint64_t luck = 0;        ///< From which every stream of the run is derived.
    std::uint64_t firings = 0;     ///< Starts and events.
    std::uint64_t next_check = 0;  ///< The firings at which limits and standstill are looked at.
    std::uint64_t started = 0;     ///< Ways.
    std::uint64_t started_at_check = 0;
    std::int64_t executions_left = 0;
    std::uint32_t under_way = 0;  ///< Operations, stopped ones included.
    std::uint32_t released = 0;   ///< Jobs, in the order of their release.
    ShopIndex free_part = kNoShopIndex;
    bool has_held = false;  ///< Some queue is to be asked again after the next event.
    bool are_crews_due = false;
    bool has_deviated = false;  ///< Something has failed, or come back.

    std::vector<ShopUnit> units;
    std::vector<ShopPart> parts;
    std::vector<ShopList> steps;        ///< The parts that wait at each.
    std::vector<std::uint32_t> starts;  ///< By way, modulo 2^32.
    std::vector<ShopQueue> queues;      ///< By resource, then that of the ways that need none.
    std::vector<ShopJobState> jobs;
    std::vector<std::uint64_t> bits;  ///< The words of the plant's rows.
    FixedTimers timers;               ///< Units, then one for releases and loose events, then calendars.

    // Empty in a shop that has no use for them.
    std::vector<ShopArrivals> arrivals;           ///< By job.
    std::vector<std::int64_t> tasks;              ///< Executions that have not begun.
    std::vector<std::uint8_t> is_off;             ///< By calendar.
    std::vector<std::vector<ShopIndex>> blocked;  ///< By resource: the parts that want a place, oldest first.
    std::vector<LooseEvent> loose;                ///< A heap. An entry may be out of date.
};

}  // namespace tokenrace::core
